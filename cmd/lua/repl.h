// Interactive mode. It is stock Lua's, unless both standard input and output are a terminal.
#pragma once

#include <string>

#include "vm/runtime/state.h"

namespace perigee::lua {

// The text of _PROMPT or _PROMPT2, or its default. May run Lua code.
std::string current_prompt(Thread& thread, bool continues);

void run_repl(Thread& thread);

}  // namespace perigee::lua
