// The standard way to show warnings.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// Sends the state's warnings to standard error, between the control messages "@on" and "@off".
void use_standard_warnings(State& state);

}  // namespace perigee
