// math.random and math.randomseed.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

// The library is reachable.
void add_random_functions(State& state, Table* library);

}  // namespace perigee
