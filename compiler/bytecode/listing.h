// Prints bytecode for people, exactly as each version's stock `luac -l` does.
#pragma once

#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee {

// Lists `main` and every function in it, which must be sound. `with_tables` adds constants, locals and upvalues.
std::string list_functions(const Proto& main, bool with_tables);

}  // namespace perigee
