// LuaJIT's `bit` library. It works on 32 bits, or on 64 if an operand is a cdata.
#pragma once

#include "vm/runtime/call.h"

namespace perigee::ffi {

// Returns the library's table. It does not open the FFI.
Outcome open_bit(Call call);

}  // namespace perigee::ffi
