#include "vm/jit/builder/schedule.h"

#include <algorithm>

#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/core/loop.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/loop_plans.h"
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
    if (b.options.forces_exits && b.graph.nodes.size() % tuning::instructions_for_a_forced_exit == 0)
      b.count_down(in_scratch(b, &JitScratch::runs_until_forced_exit), 1, ExitReason::rare_case);
    if (b.frame().returns_for_real() && (is_return(b.pc()->plain) || b.pc()->plain == Opcode::tail_call)) {
      b.objects.count_unmade_garbage();
      if (b.state.profiler.are_set())
        poll(b, ExitReason::rare_case);  // a sample needs the frame that its place belongs to
    }
    b.translate_instruction(b);
  });
}

List<Path>& waiting_at(Builder& b, InlineFrame& frame, int index) {
  return frame.waiting.try_emplace(index, b.pool).first->second;
}

List<Path> take_waiting(Builder& b, InlineFrame& frame, int index) {
  List<Path> paths = std::move(frame.waiting.extract(index).mapped());
  for (Path& each : paths) leave_finished_loops(b, each);
  return paths;
}

bool must_not_meet(Builder& b, const Path& one, const Path& other) {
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

// Makes a head for the paths that wait there. Those that come back to it and do not fit wait there afterwards.
void build_loop_version(Builder& b, InlineFrame& frame, int head, int end, Caution caution) {
  merge(b, take_waiting(b, frame, head));
  Loop loop(b, plan_loop(b, end, caution));
  waiting_at(b, frame, head).push_back(b.take_path());
  frame.loops[head] = &loop;
  build_range(b, frame, head, end, true);
  frame.loops.erase(head);
  if (List<Path> misfits = loop.finish(); !misfits.empty()) waiting_at(b, frame, head) = std::move(misfits);
}

void build_loop(Builder& b, InlineFrame& frame, int head, int end) {
  // Until the loop has a head, a jump back waits there. So a first pass over the body takes in the paths that enter it
  // in the middle, and the graph has no loop with two entries.
  const auto inside = frame.waiting.upper_bound(head);
  if (inside != frame.waiting.end() && inside->first < end) build_range(b, frame, head, end, true);

  for (const Caution caution : {Caution::hopeful, Caution::plain, Caution::complete}) {
    if (frame.waiting.contains(head)) build_loop_version(b, frame, head, end, caution);
  }
  if (frame.waiting.contains(head)) throw GiveUp{"a loop of it changes the frames of its callers"};
}

void build_range(Builder& b, InlineFrame& frame, int from, int to, bool is_loop_body) {
  const Flow& flow = frame.profile.flow();
  for (int index = from; index < to;) {
    const auto next_waiting = frame.waiting.lower_bound(index);
    if (next_waiting == frame.waiting.end()) return;
    const int end = is_loop_body && index == from ? 0 : flow.loop_end(index);
    if (end != 0 && next_waiting->first < end) {
      if (++b.loop_depth > tuning::deepest_loop_nest) throw GiveUp{"its loops are nested too deeply"};
      build_loop(b, frame, index, end);
      --b.loop_depth;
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
  return state.profiler.are_set() ? state.profiler.number_place(frame.inlined_at, frame.function(), pc) : 0;
}

}  // namespace perigee::jit
