// Completes the names of modules and files. `typed` is the source of a string from after its quote to the cursor.
#pragma once

#include <string_view>

#include "cmd/shell/editor/language.h"
#include "vm/runtime/state.h"

namespace perigee::shell {

// From what is built in, loaded or preloaded, and from package.path and package.cpath.
Completions complete_module_name(State& state, std::string_view typed);

Completions complete_file_name(std::string_view typed, char quote);

}  // namespace perigee::shell
