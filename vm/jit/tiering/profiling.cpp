#include "vm/jit/tiering/profiling.h"

#include "vm/interpreter/calls.h"
#include "vm/jit/feedback/observation.h"
#include "vm/jit/feedback/recording.h"
#include "vm/jit/tiering/compiling.h"

namespace perigee::jit {

Profile* profile_for(Tiering& tiering, Function& function) noexcept {
  if (Profile* known = Profile::of(function)) return known->is_given_up ? nullptr : known;
  try {
    if (tiering.options.stops_at_baseline || !can_compile(tiering, function)) return nullptr;
    return &tiering.registry.add_profile(function);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void request_feedback(Tiering& tiering, Profile& profile, std::size_t length) {
  if (profile.is_given_up) return;
  if (profile.baseline != nullptr) profile.baseline->deactivate();
  tiering.policy.return_to_baseline_soon(profile);
  start_observing(profile, length / tiering.policy.size_factor());
}

void record_feedback(Tiering& tiering, Value* base, Instruction* pc) noexcept {
  Profile& profile = *Profile::of(function_of(base));
  if (profile.observations_left == 0) request_feedback(tiering, profile, tuning::observation_after_exit);
  try {
    // What a warm function calls may be inlined into it, and then needs feedback too.
    Function* callee = record_operands(tiering.state, tiering.options.optimizations, profile, base, pc);
    if (callee != nullptr && Profile::of(*callee) == nullptr && profile_for(tiering, *callee) != nullptr)
      request_feedback(tiering, *Profile::of(*callee), tuning::observation_of_a_callee);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): feedback may be incomplete
  }
  if (--profile.observations_left == 0) pause_observing(profile);
}

}  // namespace perigee::jit
