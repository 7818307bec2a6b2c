#include "vm/vm.h"

#include <cstdlib>

#include "vm/interpreter/interpreter.h"
#include "vm/jit/jit.h"
#include "vm/runtime/collection.h"
#include "vm/runtime/stress.h"

namespace perigee {

void StateCloser::operator()(State* state) const {
  finalize_state(*state);
  delete state;
}

OwnedState new_state(const StateOptions& options) {
  auto state = std::make_unique<State>(options.allocator, *options.dialect, options.compile);
  state->engine = std::make_unique<Interpreter>(*state);
#ifdef PERIGEE_HAS_JIT
  jit::Options jit_options = jit::parse_options(std::getenv("PERIGEE_JIT"));
  jit_options.logs |= options.logs_jit;
  if (options.allows_jit && !jit_options.is_off) jit::install(*state, jit_options);
#endif
#ifdef PERIGEE_STRESS
  if (const char* setting = std::getenv("PERIGEE_STRESS")) start_stress(*state, setting);
#endif
  return OwnedState(state.release());
}

}  // namespace perigee
