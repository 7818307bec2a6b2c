// Everything that the command line asks a state to do, in stock Lua's order.
#pragma once

#include "cmd/lua/options.h"
#include "cmd/lua/script.h"
#include "vm/runtime/state.h"

namespace perigee::shell::lua {

// False after an error, which has been reported.
bool run_session(State& state, const Options& options, Script script);

}  // namespace perigee::shell::lua
