// What the functions of this folder share for one state.
#pragma once

#include <optional>
#include <random>

#include "vm/jit/backend/backend.h"
#include "vm/jit/settings/options.h"
#include "vm/jit/tiering/code_registry.h"
#include "vm/jit/tiering/policy.h"

namespace perigee::jit {

struct Tiering {
  Tiering(State& owner, const Options& chosen, ExitHandlers handlers)
      : state(owner), options(chosen), exit_handlers(handlers), policy(chosen), registry(owner, chosen, policy) {}

  State& state;
  Options options;
  ExitHandlers exit_handlers;
  TierUpPolicy policy;
  CodeRegistry registry;
  std::optional<bool> is_processor_supported;  // asking is slow, so a short script never does
  std::optional<bool> has_second_core;
  std::minstd_rand forced_exit_source;
  std::minstd_rand stagger_source;
};

// Whether the running thread has a count hook that compiled code can serve.
inline bool wants_counting_code(const State& state) {
  const Thread& thread = *state.thread;
  return state.interrupt_flags.has(InterruptFlags::Reason::counting) && !thread.is_in_hook &&
         thread.hook.count >= tuning::least_compiled_hook_count;
}

}  // namespace perigee::jit
