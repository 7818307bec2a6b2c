// The functions that a name such as "parse.time" or "Queue:pop" stands for.
#pragma once

#include <string>
#include <vector>

#include "vm/tools/debugger/sources.h"

namespace perigee::tools {

// Those of a chunk that are defined under that name, or that the chunk exports under it as a module.
std::vector<const Proto*> functions_defined_as(const Source& source, std::string name);

// Those that the name leads to now: from the newest calls' variables, the globals or the loaded modules. It runs no
// Lua code. They may be native.
std::vector<Value> functions_reached_by(State& state, std::string name);

}  // namespace perigee::tools
