// Interactive mode on a terminal. docs/repl.md says how it differs from stock Lua's.
#pragma once

#include "vm/runtime/state.h"

namespace perigee::shell {

void run_terminal_repl(Thread& thread);

}  // namespace perigee::shell
