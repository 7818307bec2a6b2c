#include "vm/vm.h"

#include <cstdio>
#include <cstdlib>

#include "vm/interpreter/interpreter.h"
#include "vm/jit/jit.h"
#include "vm/luajit/luajit.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/stress.h"

namespace perigee {

void StateCloser::operator()(State* state) const {
  finalize_state(*state);
  delete state;
}

OwnedState new_state(const StateOptions& options) {
  auto state = std::make_unique<State>(options.allocator, *options.dialect, options.compile);
  if (rule::has_cdata(*options.dialect)) state->extensions = &luajit::extensions;
  state->engine = std::make_unique<Interpreter>(*state);
#ifdef PERIGEE_HAS_JIT
  jit::Options jit_options = jit::parse_options(std::getenv("PERIGEE_JIT"));
  jit_options.logs |= options.logs_jit;
  if (options.allows_jit && !jit_options.is_off) jit::install(*state, jit_options);
#else
  if (options.logs_jit && options.allows_jit) std::fprintf(stderr, "jit: %s\n", describe_tier(*state).c_str());
#endif
#ifdef PERIGEE_STRESS
  if (const char* setting = std::getenv("PERIGEE_STRESS")) start_stress(*state, setting);
#endif
  return OwnedState(state.release());
}

std::string describe_tier([[maybe_unused]] const State& state) {
#ifdef PERIGEE_HAS_JIT
  return Interpreter::of(state).optimizer() != nullptr ? jit::describe_tier()
                                                       : "interpreter only: the JIT is turned off";
#else
  return "interpreter only: this build has no JIT";
#endif
}

}  // namespace perigee
