// Decides which functions are observed, and for how long.
#pragma once

#include "vm/jit/tiering/tiering.h"

namespace perigee::jit {

// Makes one if the function has none. Null for a function that is not to be optimized.
Profile* profile_for(Tiering& tiering, Function& function) noexcept;

// Sends the function back to the interpreter to be observed. `length` is one of tuning's `observation_` values.
void request_feedback(Tiering& tiering, Profile& profile, std::size_t length);

// For an observed instruction that is about to run.
void record_feedback(Tiering& tiering, Value* base, Instruction* pc) noexcept;

}  // namespace perigee::jit
