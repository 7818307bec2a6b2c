// The JIT, as the rest of the VM sees it.
//
//   interpreted ── baseline code ── observed ── optimized ── a speculation keeps failing, or an assumption breaks ─┐
//                        └──────────────────────────── after twice as long a wait ─────────────────────────────────┘
#pragma once

#include <string>

#include "vm/jit/settings/options.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

// Gives a new state, whose engine is the interpreter, a JIT.
void install(State& state, const Options& options);

// "JIT for arm64", or "interpreter only" and what this machine lacks.
std::string describe_tier();

}  // namespace perigee::jit
