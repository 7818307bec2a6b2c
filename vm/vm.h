// Building and ending a state. This is the one place that knows which parts a VM is made of.
#pragma once

#include <memory>
#include <string>

#include "vm/runtime/state.h"

namespace perigee {

struct StateOptions {
  const Dialect* dialect = &default_dialect;
  CompileFunction compile = nullptr;  // without one, the state loads binary chunks only
  Allocator allocator = {};
  bool allows_jit = true;
  bool logs_jit = false;  // say on standard error what was compiled or deoptimized, and why
};

// Runs the state's finalizers before it frees it.
struct StateCloser {
  void operator()(State* state) const;
};

using OwnedState = std::unique_ptr<State, StateCloser>;

// A state without libraries, collecting incrementally. Throws std::bad_alloc.
OwnedState new_state(const StateOptions& options);

// What runs the state's hot code: "JIT for arm64", or "interpreter only" and the reason.
std::string describe_tier(const State& state);

}  // namespace perigee
