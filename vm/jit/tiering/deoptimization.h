// What follows a side exit: the stack is restored, the reason is served, and code whose speculation keeps failing is
// invalidated.
#pragma once

#include "vm/jit/tiering/tiering.h"

namespace perigee::jit {

// `base` is that of the code's own frame. It says where the interpreter goes on.
void deoptimize(Tiering& tiering, Value* base, SideExit& exit);

}  // namespace perigee::jit
