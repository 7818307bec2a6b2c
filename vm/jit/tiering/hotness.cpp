#include "vm/jit/tiering/hotness.h"

#include "vm/interpreter/calls.h"
#include "vm/interpreter/interpreter.h"
#include "vm/jit/feedback/observation.h"
#include "vm/jit/feedback/recording.h"
#include "vm/jit/tiering/compiling.h"
#include "vm/jit/tiering/profiling.h"
#include "vm/jit/tiering/slow_entry.h"

namespace perigee::jit {
namespace {

// True if the function had no baseline code and has some now. All its counters then start again.
bool try_to_start_baseline(Tiering& tiering, Value* base) noexcept {
  Function& function = function_of(base);
  const Options& options = tiering.options;
  const bool skips_baseline = options.is_eager && !options.takes_every_tier && !options.stops_at_baseline;
  if (skips_baseline || tiering.registry.baseline_of(function) != nullptr) return false;
  BaselineCode* code = try_to_compile_baseline(tiering, closure_of(base));
  if (code == nullptr) return false;

  function.calls_until_hot = tiering.policy.baseline_calls(*function.proto);
  for_each_loop_counter(function, [&](Instruction& jump) {
    if (jump.jump() <= 0)
      jump.branch.iterations_until_hot = tiering.policy.baseline_iterations(&jump - jump.target() + 1);
  });
  Profile* profile = Profile::of(function);
  const bool is_observed = profile != nullptr && profile->observations_left != 0;
  is_observed ? tiering.policy.return_to_baseline_soon(*profile) : code->activate();
  return true;
}

// Null if there is no memory for it. That is no error of the program, whose heap may be all garbage.
EntryPoint* entry_of_loop(Profile& profile, const Instruction* head) noexcept {
  try {
    EntryPoint& entry = profile.loops[profile.index_of(head)];
    entry.tags.resize(register_at(profile.function.frame_size));
    return &entry;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

// The code for a loop that has been observed, or null.
Code* code_for_loop(Tiering& tiering, Profile& profile, EntryPoint& entry, Value* base, const Instruction* head) {
  record_registers(entry, base);
  const bool has_variables_to_close = tiering.state.thread->has_variables_to_close_from(base);
  profile.has_variables_to_close |= has_variables_to_close;
  if (entry.pending != nullptr) {
    try_to_install(tiering, entry);
    if (entry.code == nullptr) return nullptr;
  }
  if (entry.code != nullptr && has_variables_to_close && !entry.code->allows_variables_to_close)
    tiering.registry.invalidate(*entry.code, "a variable is to be closed");
  if (entry.code == nullptr) try_to_optimize(tiering, profile, base, profile.index_of(head), true);
  return entry.code;
}

}  // namespace

void tier_up_function(Tiering& tiering, Value* base) {
  Function& function = function_of(base);
  Interpreter::of(tiering.state).ensure_lowered(base);
  if (tiering.state.is_jit_paused) {
    function.calls_until_hot = tuning::runs_between_looks_at_pause;
    return;
  }
  const bool is_warm = Profile::of(function) != nullptr && Profile::of(function)->start.is_warm;
  if (!is_warm && try_to_start_baseline(tiering, base)) return;
  Profile* profile = profile_for(tiering, function);
  if (profile == nullptr || profile->start.code != nullptr) return;
  if (profile->start.pending != nullptr) return try_to_install(tiering, profile->start);
  if (profile->postponed_calls != 0) {
    function.calls_until_hot = std::exchange(profile->postponed_calls, 0);
    return profile->observations_left != 0 ? tiering.policy.return_to_baseline_soon(*profile)
                                           : profile->baseline->activate();
  }
  if (std::exchange(profile->start.is_warm, true) && profile->feedback[profile->first_index()].count != 0)
    return try_to_optimize(tiering, *profile, base, profile->first_index(), false);
  request_feedback(tiering, *profile, tuning::observation_before_compiling);
  function.calls_until_hot = tiering.policy.observed_calls();
}

void tier_up_loop(Tiering& tiering, Value* base, Instruction* pc) {
  State& state = tiering.state;
  Function& function = function_of(base);
  Instruction* head = pc->target();
  if (state.is_jit_paused) {
    pc->branch.iterations_until_hot = tuning::runs_between_looks_at_pause;
    return resume_at(state, base, head);
  }
  if (try_to_start_baseline(tiering, base)) return resume_at(state, base, head);
  // The counter in a fallback's copy of the jump runs out too, in the end.
  Profile* profile = function.owns(pc) ? profile_for(tiering, function) : nullptr;
  pc->branch.iterations_until_hot = profile != nullptr ? tiering.policy.observed_iterations() : Interpreter::never_hot;
  const bool is_hooked = state.hook_mask != 0 && !wants_counting_code(state);
  EntryPoint* entry = profile != nullptr && !is_hooked ? entry_of_loop(*profile, head) : nullptr;
  if (entry == nullptr) return resume_at(state, base, head);

  save(state, base, head);
  if (!std::exchange(entry->is_warm, true) || profile->at(head).count == 0) {
    request_feedback(tiering, *profile, tuning::observation_before_compiling);
    return resume_at(state, base, head);
  }
  Code* code = code_for_loop(tiering, *profile, *entry, base, head);
  if (code == nullptr) return resume_at(state, base, head);
  pc->branch.iterations_until_hot = 0;
  if (profile->start.code == nullptr)
    function.calls_until_hot -= std::min(function.calls_until_hot, tuning::calls_for_a_loop_entry);
  enter_slowly(tiering, base, *code);
}

void keep_interpreted(Tiering& tiering, Function& function) noexcept {
  if (BaselineCode* baseline = tiering.registry.baseline_of(function)) baseline->retire();
  if (Profile* profile = Profile::of(function)) {
    tiering.registry.invalidate_code_with(function, "it has a breakpoint");
    give_up(*profile);
  }
}

void restart_counters(Tiering& tiering, Function& function) noexcept {
  if (Profile* profile = Profile::of(function)) {
    profile->is_given_up = false;
    profile->invalidation_count = 0;
    profile->failures = {};
    pause_observing(*profile);
  }
  function.calls_until_hot = tiering.policy.interpreted_function().for_calls_of(*function.proto);
  for_each_loop_counter(function, [&](Instruction& jump) {
    jump.branch.iterations_until_hot = tiering.policy.iterations_after_invalidation(0);
  });
}

}  // namespace perigee::jit
