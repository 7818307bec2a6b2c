// Turns a FrameState into the SideExit that deoptimization reads, once each node has a location.
#pragma once

#include "vm/jit/backend/register_allocation.h"
#include "vm/jit/code/code.h"

namespace perigee::jit {

// It may add to the code's constants.
SideExit describe_exit(Code& code, const FrameState& frame, const Allocation& allocation);

}  // namespace perigee::jit
