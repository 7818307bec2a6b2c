// Shows values as readable Lua.
#pragma once

#include <string>

#include "vm/runtime/state.h"

namespace perigee::shell {

// Text for standard output, of bounded size. `value` is reachable. May call __tostring, and no other metamethod.
std::string display(Thread& thread, Value value);

}  // namespace perigee::shell
