// Interactive mode. It is stock Lua's, unless both standard input and output are a terminal.
#pragma once

#include "vm/runtime/state.h"

namespace perigee::shell {

void run_repl(Thread& thread);

}  // namespace perigee::shell
