// Values that the debugger keeps alive for longer than a C++ scope.
#pragma once

#include <memory>

#include "vm/runtime/state.h"

namespace perigee::tools {

using Held = std::shared_ptr<const Value>;

// The value is a root for as long as a copy of the result exists.
Held hold(State& state, Value value);

}  // namespace perigee::tools
