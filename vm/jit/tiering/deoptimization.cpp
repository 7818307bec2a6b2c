#include "vm/jit/tiering/deoptimization.h"

#include <cstdio>
#include <cstdlib>

#include "vm/interpreter/calls.h"
#include "vm/jit/code/exits.h"
#include "vm/jit/code/scratch.h"
#include "vm/jit/tiering/log.h"
#include "vm/jit/tiering/profiling.h"
#include "vm/jit/tiering/slow_entry.h"

namespace perigee::jit {
namespace {

void save_frame_at(State& state, Value* base, Instruction* pc) {
  save(state, base, pc, uses_open_list(*pc) ? state.open_end : base);
}

// Does what the refused allocation could not: an emergency collection, and the error if that leaves no room. The
// interpreter may have nothing left to allocate, and the next exits would use up the reserve.
void recover_from_refusal(State& state, Value* base, Instruction* pc, std::size_t size) {
  save_frame_at(state, base, pc);
  state.recover_or_throw();
  state.allocate_from_next_run(size_class_of(size));
}

// The interpreter observes the instruction as it runs it next, so by the last allowed exit the feedback has the cause.
void count_failure(Tiering& tiering, SideExit& exit) {
  Code& code = *exit.code;
  request_feedback(tiering, *Profile::of(*exit.function), tuning::observation_after_exit);
  if (code.profile == nullptr || ++exit.count <= tiering.policy.allowed_exits(code)) return;

  Feedback& feedback = Profile::of(*exit.function)->at(exit.pc);
  std::string_view what = exit.reason == ExitReason::new_path ? "a new path is taken at " : "a guess keeps failing at ";
  if (exit.reason == ExitReason::wrong_guess && feedback.version == exit.feedback_version) {
    feedback.add(Feedback::is_unpredictable);
    what = "a guess keeps failing, and no more are made, at ";
  }
  if (exit.reason == ExitReason::past_array) feedback.add(Feedback::outran_array);
  code.profile->failures.record(exit.pc);
  if (!tiering.options.logs) return tiering.registry.invalidate(code, "");
  tiering.registry.invalidate(code, std::string(what) + source_line_of(*exit.function, exit.pc) + " (" +
                                        std::string(info_of(exit.pc->plain).name) + ")");
}

// An exit makes its objects in spite of the memory limit, which a loop must not get around by exiting often. If the
// code has left because it found no room, it needs a page to go on.
void check_limit(State& state, Value* base, Instruction* pc, ExitReason reason) {
  save_frame_at(state, base, pc);
  state.require_room(reason == ExitReason::rare_case ? page_size : 0);
}

void serve_rare_case(Tiering& tiering, const SideExit& exit) {
  State& state = tiering.state;
  if (std::ranges::any_of(exit.code->table_samplers, &TableSampler::has_shrunk_site))
    tiering.registry.replace(*exit.code, "its tables need less room");
  if (tiering.options.forces_exits) {
    state.scratch.runs_until_forced_exit = tiering.forced_exit_source() % tuning::longest_run_between_forced_exits;
  }
}

// For PERIGEE_JIT=check.
[[noreturn]] void abort_at_failed_assertion(const SideExit& exit) {
  std::fprintf(stderr, "jit: a load or a check was wrongly optimized away at %s (%s)\n",
               source_line_of(*exit.function, exit.pc).c_str(), std::string(info_of(exit.pc->plain).name).c_str());
  std::abort();
}

}  // namespace

void deoptimize(Tiering& tiering, Value* base, SideExit& exit) {
  State& state = tiering.state;
  const RestoredFrame restored = restore_stack(state, base, exit);
  base = restored.base;
  Instruction* pc = exit.pc;  // a collection may free the exit
  const ExitReason reason = exit.reason;
  const bool has_made_objects = !exit.objects().empty();
  switch (reason) {
    case ExitReason::wrong_guess:
    case ExitReason::past_array:
    case ExitReason::new_path: count_failure(tiering, exit); break;
    case ExitReason::time_to_collect:
      state.collector.count_unmade_garbage();
      if (uses_open_list(*pc)) break;  // the list would not outlast a collection, which waits for the next poll
      [[fallthrough]];
    case ExitReason::poll: base = serve_collector(state, base, pc); break;
    case ExitReason::time_to_optimize: tiering.registry.promote(*exit.code); break;
    case ExitReason::hook_is_near:
      if (state.thread->hook.count <= 0) state.thread->restart_countdown();
      break;
    case ExitReason::rare_case: serve_rare_case(tiering, exit); break;
    case ExitReason::failed_assertion: abort_at_failed_assertion(exit);
  }
  if (has_made_objects) check_limit(state, base, pc, reason);
  if (restored.refused_size != 0) recover_from_refusal(state, base, pc, restored.refused_size);
  resume_at(state, base, pc);
}

}  // namespace perigee::jit
