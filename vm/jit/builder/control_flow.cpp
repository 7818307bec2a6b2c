// The order in which instructions are translated, and how paths get from one to the next.
#include <algorithm>

#include "vm/interpreter/handlers.h"
#include "vm/jit/builder/translator.h"
#include "vm/jit/scratch.h"

namespace perigee::jit {
namespace {

constexpr std::size_t most_nodes = 40'000;
constexpr int most_steps_without_feedback = 4;
constexpr int longest_peeled_loop = 400;  // in instruction words

}  // namespace

Translator::Translator(State& runtime, Graph& built, Code& compiled, const BuildOptions& options, Knowledge& knowledge)
    : Emitter(runtime, built, compiled), options_(options), knowledge_(knowledge) {
  known_keys = knowledge.keys;
  on_object_changed = [this](const Node* identity) {
    for (Loop* loop : loops_) loop->note_object_changed(identity);
  };
}

bool Translator::run() {
  Profile& profile = *code.profile;
  Frame root{.profile = profile,
             .base = root_base,
             .result_slot = 0,
             .may_close_variables = code.allows_variables_to_close,
             .waiting = Map<int, List<Path>>(pool)};
  frame_ = &root;
  inlined_functions_.push_back(&profile.function);
  pc_ = profile.instruction(code.entry_index);
  move_to({&profile.function, pc_, root_base});
  attempt([&] {
    enter_root();
    build_frame(root, code.entry_index);
  });
  knowledge_.keys = known_keys;
  if (entry_count_down_ != nullptr && !has_object_never_made(0)) remove_count_down(entry_count_down_);
  return was_right_;
}

void Translator::enter_root() {
  Profile& profile = *code.profile;
  if (!profile.function.has_many_closures)
    guard(is_equal(read_payload(0), object_constant(&options_.closure)), ExitReason::new_path);
  if (!code.is_for_loop) entry_count_down_ = count_down(scratch::turns_until_collection, ExitReason::time_to_collect);

  const EntryPoint& entry = code.is_for_loop ? profile.loops[code.entry_index] : profile.start;
  const RegisterSet open = profile.flow().open_at(code.entry_index);
  for (int index = 0; index < std::ssize(entry.tags); ++index) {
    slot(root_base + index).is_open = open[index];
    if (!profile.flow().live_at(code.entry_index)[index] || entry.tags[index].size() != 1 || open[index]) continue;
    guard(has_tag(read_tag(root_base + index), entry.tags[index].first()), ExitReason::new_path);
  }
}

void Translator::build_frame(Frame& frame, int first_index) {
  Frame* const outer = std::exchange(frame_, &frame);
  Instruction* const outer_pc = pc_;
  const std::uint32_t outer_place = place;
  const Function& function = frame.profile.function;
  slot(frame.base + register_at(function.frame_size) - 1);
  object_constant(&frame.profile.function);
  go_to(frame.profile.instruction(first_index));
  build_range(0, static_cast<int>(function.code.instructions.size()), false);
  frame_ = outer;
  pc_ = outer_pc;
  place = outer_place;
}

void Translator::build_range(int from, int to, bool is_loop_body) {
  const Flow& flow = frame_->profile.flow();
  for (int index = from; index < to;) {
    const auto next_waiting = frame_->waiting.lower_bound(index);
    if (next_waiting == frame_->waiting.end()) return;
    const int end = is_loop_body && index == from ? 0 : flow.loop_end(index);
    if (end != 0 && next_waiting->first < end) build_loop(index, end);
    if (end == 0 && next_waiting->first == index) build_at(index);
    index = end != 0 ? end : index + size_of(frame_->profile.instruction(index)->plain);
  }
}

void Translator::build_loop(int head, int end) {
  Profile& profile = frame_->profile;
  LoopKnowledge& knowledge = knowledge_.loops[{frame_->identity, head}];
  for (Loop* outer : loops_) outer->knowledge().has_inner_loop = true;

  // While the head is not a loop's yet, a jump back to it waits there. So a pass over the body takes in the paths that
  // enter it in the middle, and one more pass peels it.
  const auto inside = frame_->waiting.upper_bound(head);
  if (inside != frame_->waiting.end() && inside->first < end) build_range(head, end, true);
  if (knowledge.is_worth_peeling() && end - head <= longest_peeled_loop) build_range(head, end, true);

  auto entering = frame_->waiting.extract(head);
  if (entering.empty()) return;
  for (Path& each : entering.mapped()) leave_loops(each, loops_.size());
  if (!merge(std::move(entering.mapped()))) return;

  std::vector<int> live;
  for (int index = root_base; index < frame_->base + register_at(profile.function.frame_size); ++index) {
    if (index < frame_->base || profile.flow().live_at(head)[index - frame_->base]) live.push_back(index);
  }
  const std::uint32_t leaving = end < std::ssize(profile.feedback) ? profile.feedback[end].count : 0;
  const float turns =
      std::clamp(static_cast<float>(profile.feedback[head].count) / static_cast<float>(leaving + 1), 2.0F, 20.0F);
  Loop loop(*this, knowledge, std::move(live), frame_->base, turns);
  const Instruction& last = *profile.instruction(end - 1);  // a jump, and so one word
  if ((last.plain == Opcode::for_loop || last.plain == Opcode::for_loop_by_one) &&
      !profile.feedback[head].saw(Feedback::outran_array)) {
    loop.find_counter(slot_at(last.a), last.plain == Opcode::for_loop_by_one);
  }
  wait_at(head);
  loops_.push_back(&loop);
  frame_->loops[head] = &loop;
  build_range(head, end, true);
  frame_->loops.erase(head);
  loops_.pop_back();
  was_right_ &= loop.finish();
}

void Translator::build_at(int index) {
  List<Path> paths = std::move(frame_->waiting.extract(index).mapped());
  for (Path& each : paths) leave_loops(each, loops_.size());

  // A merge would throw away what decides a test, and is of no use before a return.
  const Instruction& instruction = *frame_->profile.instruction(index);
  const auto goes_alone = [&](Path& each) {
    if (is_return(instruction.plain)) return true;
    const bool is_test = format_of(instruction.plain) == Format::test || instruction.plain == Opcode::iterator_loop;
    const auto tested = static_cast<std::size_t>(slot_at(instruction.a));
    return is_test && tested < each.slots.size() && tag_of(each.slots[tested].tag) <= Tag::true_value &&
           tag_of(each.slots[tested].tag);
  };
  const auto alone = std::partition(paths.begin(), paths.end(), [&](Path& each) { return !goes_alone(each); });
  for (Path& each : std::span(alone, paths.end())) {
    path = std::move(each);
    translate_on_path(index);
  }
  paths.erase(alone, paths.end());
  if (merge(std::move(paths))) translate_on_path(index);
}

void Translator::translate_on_path(int index) {
  graph.budget.spend(path.slots.size());
  if (graph.nodes.size() > most_nodes) throw GiveUp{"it is too large"};
  Frame* const frame = frame_;
  pc_ = frame->profile.instruction(index);
  path.replaced.clear();
  if (!is_worth_building(pc_)) return exit(ExitReason::new_path);
  if (options_.forces_exits && graph.nodes.size() % 3 == 0)
    count_down(scratch::turns_until_forced_exit, ExitReason::rare_case);
  place = place_of(*frame, pc_);
  // A sample needs the frame that its place belongs to.
  if (state.number_place && frame->caller == nullptr && (is_return(pc_->plain) || pc_->plain == Opcode::tail_call))
    poll(ExitReason::rare_case);
  attempt([&] { translate(); });
  frame_ = frame;
}

std::uint32_t Translator::place_of(const Frame& frame, Instruction* pc) const {
  return state.number_place ? state.number_place(frame.inlined_at, frame.profile.function, pc) : 0;
}

void Translator::translate() {
  using enum Opcode;
  const int a = slot_at(pc_->a);
  const bool is_structural = pc_->plain >= call && pc_->plain <= varargs;
  if (feedback().saw(Feedback::is_unpredictable) && !is_structural) return detour();
  const auto finish_get = [&](Boxed value) { finish_with(value); };
  switch (pc_->plain) {
    case move: copy(a, slot_at(pc_->b)); return go_on();
    case load_constant: return finish_with(constant_value({pc_->bits, static_cast<Tag>(pc_->c)}));
    case load_nil:
      for (int index = a; index < slot_at(pc_->b); ++index) write(index, nil());
      return go_on();
    case get_upvalue: return finish_with(read_upvalue(pc_->b, feedback().result));
    case set_upvalue: return translate_set_upvalue();

    case get_field:
    case get_method: {
      const TagSet tags = tags_in(slot_at(pc_->b), feedback().operands[0]);
      if (!tags.is_within(string_tags | TagSet{Tag::table})) return detour();
      return for_each_tag(slot_at(pc_->b), tags,
                          [&](Boxed object) { translate_get_field(object, pc_->cache().key, finish_get); });
    }
    case get_global:
      if (!feedback().operands[0].is_only(Tag::table)) return detour();
      return translate_get_field(environment(pc_->b), pc_->cache().key, finish_get);
    case set_field:
      if (!tags_in(a, feedback().operands[0]).is_only(Tag::table)) return detour();
      return translate_set_field({constant(Tag::table), expect(a, Tag::table)}, pc_->cache().key);
    case set_global:
      if (!feedback().operands[0].is_only(Tag::table)) return detour();
      return translate_set_field(environment(pc_->a), pc_->cache().key);
    case get_index:
    case get_item: return translate_get_index();
    case set_index:
    case set_item: return translate_set_index();
    case new_table: return translate_new_table();
    case set_list: return translate_set_list();

    case negate:
    case bit_not:
    case logical_not:
    case length: return translate_unary();
    case concatenate: return translate_concatenation();

    case jump:
    case loop: return go_to(pc_->target());
    case for_prepare: return translate_for_prepare();
    case for_loop:
    case for_loop_by_one: return translate_for_loop();
    case iterator_call: return translate_iterator_call();
    case iterator_loop:
      if (!when(has_tag(read_tag(a), Tag::nil), [&] { go_on(); }, 0.1F)) return;
      copy(slot_at(pc_->more.d), a);
      return go_to(pc_->target());

    case call:
    case call_open:
    case tail_call: return translate_call();
    case return_none:
    case return_one:
    case return_values: return translate_return();
    case closure: return translate_closure();
    case close: return translate_close();
    case mark_to_close:
      if (frame_->may_close_variables) return detour();
      guard(!is_truthy(read_tag(a)), ExitReason::new_path);
      return go_on();
    case varargs: return translate_varargs();
    default: break;
  }
  if (is_arithmetic(pc_->plain)) return translate_arithmetic();
  if (format_of(pc_->plain) == Format::test) return translate_test();
  if (format_of(pc_->plain) == Format::compare_small) return translate_small_comparison();
  test_of(pc_->plain) == jump_if_equal ? translate_equality() : translate_order();
}

void Translator::go_to(const Instruction* target) {
  Profile& profile = frame_->profile;
  const int index = profile.index_of(target);
  // A __close metamethod can look at the variables of a function that is leaving.
  const bool keeps_frame = target->plain == Opcode::close && frame_->may_close_variables;
  const RegisterSet live = keeps_frame ? ~RegisterSet() : profile.flow().live_at(index);
  const bool keeps_list = uses_open_list(*target) && path.list_end != no_list;
  if (!keeps_list) set_list_end(no_list);
  for (int each = frame_->base; each < std::ssize(path.slots); ++each) {
    const auto position = static_cast<std::size_t>(each - frame_->base);
    const bool is_in_frame = position < static_cast<std::size_t>(register_at(profile.function.frame_size));
    const bool is_past_list = keeps_list && path.list_end >= 0 && each >= path.list_end && !path.slots[each].is_open;
    if (is_past_list || !(is_in_frame ? live[position] : keeps_list)) discard(each);
  }
  move_to({&profile.function, profile.instruction(index), frame_->base});

  if (const auto loop = frame_->loops.find(index); loop != frame_->loops.end()) return loop->second->jump_back();
  wait_at(index);
}

void Translator::wait_at(int index) { frame_->waiting.try_emplace(index, pool).first->second.push_back(take_path()); }

void Translator::finish_with(Boxed result) {
  if (pc_->plain == Opcode::get_method) {
    const Boxed receiver = read(slot_at(pc_->b));
    write(slot_at(pc_->a) + 1, receiver);
  }
  write(slot_at(pc_->a), result);
  go_on();
}

// Code that has never run is left to an exit, unless it is only a few steps that need no feedback.
bool Translator::is_worth_building(const Instruction* pc) const {
  for (int steps = 0; steps < most_steps_without_feedback; ++steps) {
    if (frame_->profile.at(pc).count != 0 || is_return(pc->plain)) return true;
    if (pc->plain > Opcode::load_nil && pc->plain != Opcode::jump) break;
    pc = pc->plain == Opcode::jump ? const_cast<Instruction*>(pc)->target() : pc + 1;
  }
  return false;
}

void Translator::jump_if(Check check, const Instruction* taken, const Instruction* other) {
  const auto taken_count = static_cast<float>(frame_->profile.at(taken).count);
  const auto other_count = static_cast<float>(frame_->profile.at(other).count);
  if (const std::optional<bool> holds = decide(check)) return go_to(*holds ? taken : other);
  if (const bool skips_taken = !is_worth_building(taken); skips_taken || !is_worth_building(other)) {
    guard(skips_taken ? !check : check, ExitReason::new_path);
    return go_to(skips_taken ? other : taken);
  }
  if (taken_count == 0 || other_count == 0) {
    if (rarely(taken_count == 0 ? check : !check, [&] { go_to(taken_count == 0 ? taken : other); }))
      go_to(taken_count == 0 ? other : taken);
    return;
  }
  // The instruction after a conditional jump is seldom reached in any other way, so its count is that of its side.
  const bool is_taken_next = taken == pc_ + 1;
  const float next_share =
      std::clamp((is_taken_next ? taken_count : other_count) / static_cast<float>(feedback().count), 0.02F, 0.98F);
  if (when(check, [&] { go_to(taken); }, is_taken_next ? next_share : 1 - next_share)) go_to(other);
}

void Translator::finish_test(Check holds) {
  jump_if(jumps_if_true(pc_->plain) ? holds : !holds, pc_->target(), pc_ + 1);
}

void Translator::finish_test(bool holds) { go_to(holds == jumps_if_true(pc_->plain) ? pc_->target() : pc_ + 1); }

void Translator::detour() {
  store_all();
  Detour& way = code.detours.emplace_back(pc_, &code);
  way.base = frame_->base;
  const bool branches = has_jump(pc_->plain);
  hand_over(branches ? Op::branching_detour : Op::detour, address_constant(plain_handler(pc_->plain)), frame_->base,
            way);
  const RegisterSet written = written_by(*pc_);
  const int frame_size = register_at(frame_->profile.function.frame_size);
  for (int index = 0; index < frame_size || frame_->base + index < std::ssize(path.slots); ++index) {
    if (index >= frame_size || written[index]) forget(frame_->base + index);
  }
  const bool gives_list = (is_call(pc_->plain) || pc_->plain == Opcode::varargs) && pc_->c == open_list;
  if (gives_list) set_list_end(Path::dynamic_list);
  if (!branches) return go_on();

  const Path before = take_path();
  for (const Instruction* next : {pc_->target(), pc_ + 1}) {
    path = before;
    path.block = graph.add_block(path.frequency /= 2);
    connect(before.block, path.block);
    attempt([&] { go_to(next); });
  }
}

// For an instruction that ends the root frame.
void Translator::leave_to_interpreter() {
  store_all();
  finish_block(Op::leave, {address_constant(plain_handler(pc_->plain)), address(address_of_slot(frame_->base)),
                           address_constant(pc_)});
}

}  // namespace perigee::jit
