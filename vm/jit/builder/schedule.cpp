#include "vm/jit/builder/schedule.h"

#include <algorithm>

#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/core/loop.h"
#include "vm/jit/builder/instructions.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/threading.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

void build_range(Builder& b, InlineFrame& frame, int from, int to, bool is_loop_body);

void build_instruction(Builder& b) {
  if (b.graph.nodes.size() > tuning::most_nodes) throw GiveUp{"it is too large"};
  b.try_path([&] {
    b.begin_instruction(place_of(b.state, b.frame(), b.pc()));
    if (!is_worth_building(b, b.pc())) b.exit(ExitReason::new_path);
    b.hook_counter.before_instruction();
    if (b.attempt.options.forces_exits && b.graph.nodes.size() % tuning::instructions_for_a_forced_exit == 0)
      b.count_down(scratch_word(b, scratch::turns_until_forced_exit), 1, ExitReason::rare_case);
    if (b.frame().returns_for_real() && (is_return(b.pc()->plain) || b.pc()->plain == Opcode::tail_call)) {
      b.objects.count_unmade_garbage();
      if (b.state.number_place) poll(b, ExitReason::rare_case);  // a sample needs the frame that its place belongs to
    }
    translate_instruction(b);
  });
}

Path& wait_at(Builder& b, InlineFrame& frame, int index) {
  return frame.waiting.try_emplace(index, b.pool).first->second.emplace_back(b.take_path());
}

List<Path> take_waiting(Builder& b, InlineFrame& frame, int index) {
  List<Path> paths = std::move(frame.waiting.extract(index).mapped());
  for (Path& each : paths) each.leave_loops(b.attempt.loops.size());
  return paths;
}

bool must_not_meet(Builder& b, const Path& one, const Path& other) {
  if (b.attempt.split.outer != nullptr && one.has_called != other.has_called) return true;
  return b.code.uses(Optimization::tail_duplication) && stay_apart(one, other);
}

void build_at(Builder& b, InlineFrame& frame, int index) {
  List<Path> paths = take_waiting(b, frame, index);
  while (!paths.empty()) {
    List<Path> merged(b.pool);
    List<Path> others(b.pool);
    for (Path& each : paths) {
      if (paths.size() == 1 || (b.code.uses(Optimization::jump_threading) && goes_alone(each))) {
        b.resume(std::move(each));
        build_instruction(b);
      } else {
        const bool waits = !merged.empty() && must_not_meet(b, merged[0], each);
        (waits ? others : merged).push_back(std::move(each));
      }
    }
    if (merged.empty()) return;
    merge(b, std::move(merged));
    build_instruction(b);
    paths = std::move(others);
  }
}

List<int> live_slots_at(Builder& b, InlineFrame& frame, int index) {
  List<int> live(b.pool);
  for (int slot = root_base; slot < frame.base + frame.size(); ++slot) {
    if (slot < frame.base || frame.profile.flow().live_at(index)[slot - frame.base]) live.push_back(slot);
  }
  return live;
}

float expected_turns(const Profile& profile, int head, int end) {
  const std::uint32_t leaving = end < std::ssize(profile.feedback) ? profile.feedback[end].count : 0;
  return std::clamp(static_cast<float>(profile.feedback[head].count) / static_cast<float>(leaving + 1),
                    tuning::fewest_expected_iterations, tuning::most_expected_iterations);
}

void find_own_slots(LoopKnowledge& knowledge, const InlineFrame& frame, int head, int end) {
  RegisterSet changed = frame.profile.flow().open_at(head);
  for (int index = head; index < end; index += size_of(frame.profile.instruction(index)->plain))
    changed |= effects_of(*frame.profile.instruction(index)).written;
  for (int index = 0; index < frame.size(); ++index) knowledge.own_slots[frame.base + index] = changed[index];
}

// Mid-tier code spares the attempt that finds out what a loop does, and keeps the loop's variables in memory.
void assume_the_worst(LoopKnowledge& knowledge, const InlineFrame& frame) {
  knowledge.changes.slots = knowledge.own_slots;
  for (int slot = frame.base; slot < frame.base + frame.size(); ++slot) {
    if (knowledge.own_slots[slot]) knowledge.tags[slot] = TagSet::all();
  }
  knowledge.changes.aliases = ~Aliases{0};
  knowledge.changes.has_call = knowledge.changes_every_object = knowledge.is_known = true;
}

// Makes a head for the paths that wait there, if any do. `build_body` finds the one path from it waiting in their
// place.
void build_head(Builder& b, InlineFrame& frame, int head, LoopKnowledge& knowledge, float turns,
                Callback<Loop&> build_body) {
  if (!frame.waiting.contains(head)) return;
  merge(b, take_waiting(b, frame, head));
  Loop loop(b, knowledge, live_slots_at(b, frame, head), turns);
  b.attempt.loops.push_back(&loop);
  build_body(loop);
  b.attempt.loops.pop_back();
  loop.finish();
}

void build_turns(Builder& b, InlineFrame& frame, int head, int end, LoopKnowledge& knowledge, float turns) {
  if (b.code.uses(Optimization::loop_peeling) && knowledge.is_worth_peeling() &&
      end - head <= tuning::longest_peeled_loop) {
    const bool was_peeling = std::exchange(b.attempt.is_peeling, true);
    build_range(b, frame, head, end, true);
    b.attempt.is_peeling = was_peeling;
  }
  build_head(b, frame, head, knowledge, turns, [&](Loop& loop) {
    const Instruction& last = *frame.profile.instruction(end - 1);  // a jump, and so one word
    if (b.code.uses(Optimization::bounds_check_hoisting) && is_for_loop(last.plain) &&
        !frame.profile.feedback[head].saw(Feedback::outran_array))
      loop.find_counter(for_slots(b.slot_at(last.a), last.plain), steps_by_one(last.plain));
    wait_at(b, frame, head);
    frame.loops[head] = &loop;
    build_range(b, frame, head, end, true);
    frame.loops.erase(head);
  });
}

// Null unless the loop is to be split. Once it is, it stays so, or the attempts might never settle.
LoopKnowledge* knowledge_without_calls(Builder& b, const InlineFrame& frame, int head, int end) {
  Knowledge& all = b.attempt.knowledge;
  const std::pair key{frame.identity, head};
  if (const auto found = all.without_calls.find(key); found != all.without_calls.end()) return &found->second;
  const LoopKnowledge& whole = all.loops[key];
  if (!b.code.uses(Optimization::loop_analysis) || !b.code.uses(Optimization::loop_splitting) ||
      !whole.seldom_calls() || end - head > tuning::longest_split_loop ||
      expected_turns(frame.profile, head, end) < tuning::fewest_iterations_to_split) {
    return nullptr;
  }
  const Changes changes{.slots = whole.changes.slots, .aliases = whole.changes.aliases};
  return &(all.without_calls[key] = {.is_known = true, .changes = changes});
}

void build_loop(Builder& b, InlineFrame& frame, int head, int end) {
  LoopKnowledge& knowledge = b.attempt.knowledge.loops[{frame.identity, head}];
  for (Loop* outer : b.attempt.loops) outer->note_inner_loop();
  if (!knowledge.is_known) find_own_slots(knowledge, frame, head, end);
  if (!knowledge.is_known && !b.code.uses(Optimization::loop_analysis)) assume_the_worst(knowledge, frame);

  // While the head is not a loop's yet, a jump back to it waits there. So a pass over the body takes in the paths that
  // enter it in the middle, and one more pass peels it.
  const auto inside = frame.waiting.upper_bound(head);
  if (inside != frame.waiting.end() && inside->first < end) build_range(b, frame, head, end, true);

  const float turns = expected_turns(frame.profile, head, end);
  LoopKnowledge* inner = knowledge_without_calls(b, frame, head, end);
  if (inner == nullptr) return build_turns(b, frame, head, end, knowledge, turns);
  build_head(b, frame, head, knowledge, tuning::fewest_expected_iterations, [&](Loop& outer) {
    const SplitLoop enclosing = std::exchange(b.attempt.split, {&outer, &frame, head});
    wait_at(b, frame, head).has_called = false;
    build_turns(b, frame, head, end, *inner, turns / tuning::fewest_expected_iterations);
    b.attempt.split = enclosing;
  });
}

void build_range(Builder& b, InlineFrame& frame, int from, int to, bool is_loop_body) {
  const Flow& flow = frame.profile.flow();
  for (int index = from; index < to;) {
    const auto next_waiting = frame.waiting.lower_bound(index);
    if (next_waiting == frame.waiting.end()) return;
    const int end = is_loop_body && index == from ? 0 : flow.loop_end(index);
    if (end != 0 && next_waiting->first < end) {
      if (++b.attempt.loop_depth > tuning::deepest_loop_nest) throw GiveUp{"its loops are nested too deeply"};
      build_loop(b, frame, index, end);
      --b.attempt.loop_depth;
    }
    if (end == 0 && next_waiting->first == index) build_at(b, frame, index);
    index = end != 0 ? end : index + size_of(frame.profile.instruction(index)->plain);
  }
}

}  // namespace

void build_frame(Builder& b, InlineFrame& frame, int first_index) {
  b.stack.reserve(frame.base + frame.size());
  b.object_constant(&frame.function());
  b.continue_in({&frame, frame.profile.instruction(first_index)});
  b.try_path([&] { arrive_at(b, b.pc()); });
  build_range(b, frame, 0, static_cast<int>(frame.function().code.instructions.size()), false);
  b.end_path();
}

std::uint32_t place_of(const State& state, const InlineFrame& frame, Instruction* pc) {
  return state.number_place ? state.number_place(frame.inlined_at, frame.function(), pc) : 0;
}

}  // namespace perigee::jit
