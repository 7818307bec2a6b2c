// Calls: finding out what is called, and then inlining it or calling it for real.
#include <algorithm>

#include "vm/interpreter/calls.h"
#include "vm/jit/builder/translator.h"

namespace perigee::jit {
namespace {

// A stack always has this much room above its top, also after it has been shrunk under a waiting frame.
constexpr int most_inlined_slots = 250;

// Sizes are in instructions that have run.
constexpr std::size_t tiny_size = 10;
constexpr std::size_t largest_inlined_size = 100;
constexpr std::size_t largest_recursive_size = 40;
constexpr std::size_t largest_size_with_loop = 40;  // a loop repays the cost of its call
constexpr std::size_t inlining_budget = 400;
constexpr int deepest_inlining = 8;

// How often a call must run, for each entry into the code and for each instruction that it adds.
constexpr float least_frequency_for_size = 0.008F;

std::size_t observed_size(const Profile& profile) {
  return std::ranges::count_if(profile.feedback, [](const Feedback& each) { return each.count != 0; });
}

bool has_turning_loop(const Profile& profile) {
  const std::uint32_t calls = profile.feedback[profile.first_index()].count;
  return !profile.loops.empty() ||
         std::ranges::any_of(profile.feedback, [&](const Feedback& each) { return each.count > 4 * calls; });
}

}  // namespace

// The slot at which a list ends, if it is known or has always been the same.
std::optional<int> Translator::list_end_of(std::uint16_t end) {
  if (end != open_list) return slot_at(end);
  if (path.list_end >= 0) return path.list_end;
  const int usual = frame_->base + feedback().list_end;
  if (feedback().list_end < 0 || feedback().saw(Feedback::list_size_varied) || usual > most_inlined_slots)
    return std::nullopt;
  guard(is_equal(load_afresh(in_state(&state.open_end)), address(address_of_slot(usual))));
  set_list_end(usual);
  return usual;
}

void Translator::translate_call() { dispatch_call(slot_at(pc_->a), list_end_of(pc_->b)); }

void Translator::dispatch_call(int callee, std::optional<int> end) {
  const bool is_tail_call = pc_->plain == Opcode::tail_call;
  const auto generally = [&] {
    if (!is_tail_call) return detour();
    frame_->caller == nullptr ? leave_to_interpreter() : give_up_inlining();
  };
  const Cases<Target>& targets = feedback().objects().targets;
  const std::optional<Tag> tag = tag_of(slot(callee).tag);
  const Node* known = slot(callee).payload;
  if (tag == Tag::closure) {
    if (const VirtualObject* object = find_object(known)) return call_closure(callee, end, object->function);
    if (known != nullptr && known->is_constant()) return call_closure(callee, end, known->as<Closure>()->function);
    if (slot(callee).function != nullptr) return call_closure(callee, end, slot(callee).function);
  }
  if (tag == Tag::native_function && known != nullptr && known->is_constant())
    return call_native(callee, end, known->as<NativeFunction>());
  if (feedback().saw(Feedback::called_metamethod) && end && inline_call_metamethod(callee, *end)) return;
  if (feedback().saw(Feedback::called_metamethod) || (tag && tag != Tag::closure && tag != Tag::native_function))
    return generally();

  // Each callee that has been seen is worth a comparison if something is gained by knowing it.
  const bool trusts_feedback = targets.is_usable() && !feedback().saw(Feedback::is_unpredictable);
  TagSet tags = trusts_feedback ? TagSet() : TagSet{Tag::closure, Tag::native_function};
  for (const Target& target : targets.all())
    tags.add(target.key->kind == ObjectKind::function ? Tag::closure : Tag::native_function);
  for_each_tag(callee, tags_in(callee, tags) & TagSet{Tag::closure, Tag::native_function}, [&](Boxed value) {
    const bool is_closure = tag_of(value.tag) == Tag::closure;
    std::vector<Target> cases;
    for (const Target& target : targets.all()) {
      if (!trusts_feedback || (target.key->kind == ObjectKind::function) != is_closure) continue;
      const bool gains = is_closure ? end && can_inline(*static_cast<Function*>(target.key), callee, *end - callee - 1)
                                    : static_cast<NativeFunction*>(target.key)->intrinsic != Intrinsic::none && end;
      if (gains) cases.push_back(target);
    }
    for (const Target& target : cases) {
      auto* function = is_closure ? static_cast<Function*>(target.key) : nullptr;
      const bool is_exact = target.exact != nullptr && (!is_closure || !function->has_many_closures);
      const Check matches =
          is_exact ? is_equal(value.payload, object_constant(target.exact))
                   : is_equal(load({value.payload, offsetof(Closure, function)}, Width::word, memory::constant),
                              object_constant(function));
      const auto build_case = [&] {
        is_closure ? call_closure(callee, end, function)
                   : call_native(callee, end, static_cast<NativeFunction*>(target.key));
      };
      if (cases.size() == targets.count && &target == &cases.back()) {
        guard(matches);
        return build_case();
      }
      if (!when(matches, build_case)) return;
    }
    is_closure ? call_closure(callee, end, nullptr) : call_native(callee, end, nullptr);
  });
}

// Once the arguments have been moved up, the instruction cannot be run again, so nothing after that may exit.
bool Translator::inline_call_metamethod(int callee, int end) {
  const Cases<Target>& targets = feedback().objects().targets;
  if (pc_->plain == Opcode::tail_call || feedback().saw(Feedback::is_unpredictable) || !targets.is_usable() ||
      targets.count != 1 || targets.items[0].key->kind != ObjectKind::table ||
      decide(has_tag(read_tag(callee), Tag::table)) == false) {
    return false;
  }
  auto* metatable = static_cast<Table*>(targets.items[0].key);
  const std::optional<Value> function = constant_metamethod(metatable, Metamethod::call);
  if (!function || !function->is_closure() || !can_inline(*function->as_closure()->function, callee, end - callee))
    return false;
  const Check has_it = is_equal(metatable_of(expect(callee, Tag::table)), object_constant(metatable));
  if (decide(has_it) == false) return false;
  guard(has_it);

  for (int index = end; index > callee; --index) copy(index, index - 1);
  write(callee, {link_constant(link_of(pc_)), object_constant(function->as_closure())});
  inline_frame(*function->as_closure()->function, callee, end + 1, {frame_, pc_});
  return true;
}

// `function` is null if it is not known.
void Translator::call_native(int callee, std::optional<int> end, NativeFunction* function) {
  const bool may_guess = function != nullptr && end && !feedback().saw(Feedback::is_unpredictable);
  if (may_guess && translate_intrinsic(*function, callee + 1, *end - callee - 1)) return;
  set_arguments(callee + 1, end, nullptr);
  Node* entry = function != nullptr ? address_constant(function->entry)
                                    : load_afresh({read_payload(callee), offsetof(NativeFunction, entry)});
  make_call(callee, entry, false);
}

void Translator::call_closure(int callee, std::optional<int> end, Function* function) {
  const bool inlines = function != nullptr && end && can_inline(*function, callee, *end - callee - 1);
  if (pc_->plain != Opcode::tail_call) {
    if (inlines) {
      write(callee, {link_constant(link_of(pc_)), read_payload(callee)});
      return inline_frame(*function, callee, *end, {frame_, pc_});
    }
    set_arguments(callee + 1, end, function);
    return make_call(callee, entry_of(callee, function), false);
  }

  const bool is_root = frame_->caller == nullptr;
  if (is_root && (!end || frame_->profile.function.proto->is_vararg)) return leave_to_interpreter();
  if (!end || (!inlines && !is_root && !is_call(frame_->call->plain))) return give_up_inlining();
  if (!inlines || (is_root && function->proto->is_vararg)) return tail_call_for_real(callee, *end, function);
  const int moved_end = move_call_down(callee, *end);
  inline_frame(*function, frame_->result_slot, moved_end, {frame_->caller, frame_->call});
}

Node* Translator::entry_of(int callee, Function* function) {
  Node* known = function != nullptr
                    ? object_constant(function)
                    : load({read_payload(callee), offsetof(Closure, function)}, Width::word, memory::constant);
  return load_afresh({known, offsetof(Function, entry)});
}

// Puts the callee and its arguments in the place of the current frame. Returns the new end of the arguments.
int Translator::move_call_down(int callee, int end) {
  const int destination = frame_->result_slot;
  std::vector<Slot> moved;
  for (int index = callee; index < end; ++index) {
    read(index);
    moved.push_back(slot(index));
  }
  if (frame_->caller == nullptr) {
    const Address function = address_of_slot(destination);
    const Address link{function.start, function.offset + static_cast<std::int64_t>(offsetof(Value, tag))};
    moved[0].payload = real(moved[0].payload);
    store_plainly(function, moved[0].payload);
    store_plainly(link, compute(Op::bit_or, load_afresh(link), static_cast<std::int64_t>(Link::tail_call_bit)));
    discard_from(destination + 1);
    slot(destination).payload = moved[0].payload;
  } else {
    const Link link = Link::in({0, *tag_of(slot(destination).tag)});
    discard_from(destination);
    write(destination, {link_constant(link.as_tail_call()), moved[0].payload});
  }
  for (int index = 1; index < end - callee; ++index) {
    write(destination + index, {moved[index].tag, moved[index].payload});
    slot(destination + index).function = moved[index].function;
  }
  set_list_end(no_list);
  return destination + end - callee;
}

void Translator::tail_call_for_real(int callee, int end, Function* function) {
  // Whatever may exit comes before the frame is given up.
  for (int index = 0; index < end; ++index) {
    const bool stays = index < frame_->result_slot || index >= callee;
    if (Node* payload = slot(index).payload; payload != nullptr && stays) real(payload);
  }
  const int destination = frame_->result_slot;
  if (frame_->caller == nullptr) {
    Node* code_of_callee =
        function != nullptr ? object_constant(function)
                            : load({read_payload(callee), offsetof(Closure, function)}, Width::word, memory::constant);
    Node* frame_size = function != nullptr ? constant(function->frame_size)
                                           : load_afresh({code_of_callee, offsetof(Function, frame_size)}, Width::four);
    Node* frame_end = address({address_of_slot(root_base).start, 0, frame_size});
    guard(!is_below(load_afresh(in_state(&state.stack_limit)), frame_end), ExitReason::rare_case);
  }
  Node* entry = entry_of(callee, function);
  set_arguments(destination + 1, move_call_down(callee, end), function);
  if (frame_->caller == nullptr) {
    finish_block(Op::leave, {entry, address(address_of_slot(root_base)), constant(0)});
    return;
  }

  Frame* const inlined = std::exchange(frame_, frame_->caller);
  Instruction* const tail_call = std::exchange(pc_, inlined->call);
  attempt([&] { make_call(destination, entry, true); });
  frame_ = inlined;
  pc_ = tail_call;
}

// Stores everything, and tells the callee where its arguments end.
void Translator::set_arguments(int base, std::optional<int> end, const Function* function) {
  allocate_all();
  if (end) {
    const int least_end = function != nullptr && !function->proto->is_vararg ? base + function->parameter_count : *end;
    for (; *end < least_end && least_end <= most_inlined_slots; ++*end) write(*end, nil());
    set_list_end(*end);
  }
  // The Link takes the place of the callee's tag.
  if (!slot(base - 1).is_stored) store_plainly(address_of_slot(base - 1), slot(base - 1).payload);
  const Slot kept = slot(base - 1);
  slot(base - 1) = {};
  store_all();
  slot(base - 1).payload = kept.payload;
}

void Translator::make_call(int callee, Node* entry, bool is_tail_call) {
  Instruction* call = pc_;
  Detour& way = code.detours.emplace_back(call, &code);
  way.base = frame_->base;
  if (call->c <= 1) way.callee_base = callee + 1;
  const Link link(call->c <= 1 ? Link::Kind::compiled : Link::Kind::results, way.copy());
  const Address function = address_of_slot(callee);
  store_plainly({function.start, function.offset + static_cast<std::int64_t>(offsetof(Value, tag))},
                link_constant(is_tail_call ? link.as_tail_call() : link));
  hand_over(Op::call, entry, callee + 1, way);
  const int wanted = call->c == open_list ? 1 : call->c;
  for (int index = callee; index < std::max<int>(callee + wanted, std::ssize(path.slots)); ++index) forget(index);
  set_list_end(call->c == open_list ? Path::dynamic_list : no_list);
  go_on();
}

bool Translator::can_inline(const Function& function, int callee, int argument_count) {
  const Profile* profile = Profile::of(function);
  if (profile == nullptr || profile->resists_inlining || profile->is_given_up ||
      profile->feedback[profile->first_index()].count == 0)
    return false;
  const int extra = function.proto->is_vararg ? 2 * std::max<int>(argument_count, function.parameter_count) + 1 : 0;
  if (callee + 1 + extra + register_at(function.frame_size) > most_inlined_slots || frame_->depth >= deepest_inlining)
    return false;

  const auto recursion = static_cast<std::size_t>(std::ranges::count(inlined_functions_, &function));
  const std::size_t size = observed_size(*profile);
  if (size <= tiny_size && recursion == 0) return inlined_size_ < 2 * inlining_budget;
  // An object that is passed on stays virtual only if the call is inlined.
  const auto arguments = std::span(path.slots).subspan(std::min<std::size_t>(callee, path.slots.size()));
  const bool saves_object = std::ranges::any_of(
      arguments, [](const Slot& each) { return each.payload != nullptr && each.payload->is_virtual(); });
  const std::size_t largest = recursion != 0                                ? largest_recursive_size / recursion
                              : !saves_object && has_turning_loop(*profile) ? largest_size_with_loop
                                                                            : largest_inlined_size;
  return size <= largest && recursion <= 2 && inlined_size_ + size <= inlining_budget &&
         path.frequency >= least_frequency_for_size * static_cast<float>(size);
}

// The callee's slot has its Link.
void Translator::inline_frame(Function& function, int callee, int end, Origin origin) {
  Profile& profile = *Profile::of(function);
  set_list_end(no_list);
  discard_from(end);
  int base = callee + 1;
  for (; end < base + function.parameter_count; ++end) write(end, nil());
  if (function.proto->is_vararg) {
    write(end, {link_constant(Link(Link::Kind::varargs, end - callee)), read_payload(callee)});
    for (int index = 0; index < function.parameter_count; ++index) {
      copy(end + 1 + index, base + index);
      write(base + index, nil());
    }
    base = end + 1;
  }
  const std::uint64_t identity = (frame_->identity * 1'000'003 + frame_->profile.index_of(pc_) + 1) * 1'000'003 +
                                 reinterpret_cast<std::uintptr_t>(&function);
  Frame frame{profile,
              base,
              callee,
              origin.caller,
              origin.call,
              profile.has_variables_to_close,
              identity,
              frame_->depth + 1,
              Map<int, List<Path>>(graph.pool)};
  inlined_size_ += observed_size(profile);
  inlined_functions_.push_back(&function);
  build_frame(frame, profile.first_index());
  inlined_functions_.pop_back();
}

bool Translator::inline_metamethod(Value function, std::initializer_list<Boxed> arguments) {
  const int callee = slot_at(frame_->profile.function.frame_size) + 1;
  if (!function.is_closure() ||
      !can_inline(*function.as_closure()->function, callee, static_cast<int>(arguments.size())))
    return false;
  write(callee - 1, constant_value(MetamethodNote{static_cast<std::uint32_t>(callee - frame_->base), 0}.as_value()));
  write(callee, {link_constant(Link(Link::Kind::metamethod, pc_)), object_constant(function.as_closure())});
  int end = callee + 1;
  for (const Boxed& argument : arguments) write(end++, argument);
  inline_frame(*function.as_closure()->function, callee, end, {frame_, pc_});
  return true;
}

void Translator::give_up_inlining() {
  frame_->profile.resists_inlining = true;
  was_right_ = false;
  exit(ExitReason::rare_case);
}

}  // namespace perigee::jit
