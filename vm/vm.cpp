#include "vm/vm.h"

#include <cstdlib>
#include <string_view>

#include "vm/interpreter/interpreter.h"
#include "vm/runtime/collection.h"

namespace perigee {
namespace {

void apply_stress_setting([[maybe_unused]] State& state) {
#ifdef PERIGEE_STRESS
  const char* setting = std::getenv("PERIGEE_STRESS");
  const std::string_view mode = setting != nullptr ? setting : "";
  if (mode == "collect" || mode == "move-stack") state.collector.collect_at_every_safe_point();
  state.moves_stack_at_safe_points = mode == "move-stack";
#endif
}

}  // namespace

void StateCloser::operator()(State* state) const {
  finalize_state(*state);
  delete state;
}

OwnedState new_state(const StateOptions& options) {
  auto state = std::make_unique<State>(options.allocator, *options.dialect, options.compile);
  state->engine = std::make_unique<Interpreter>(*state);
  apply_stress_setting(*state);
  return OwnedState(state.release());
}

}  // namespace perigee
