// Completes the name before the cursor. It reads tables, metatables and folders, and runs no Lua code.
#pragma once

#include <string_view>

#include "cmd/shell/diagnosis/members.h"
#include "cmd/shell/editor/language.h"

namespace perigee::shell {

// `input` is all of it up to the cursor. In a string, the name is that of a module or a file.
Completions complete_name(State& state, const Members& locals, std::string_view input);

}  // namespace perigee::shell
