// The name of a type as C writes it, for messages and `tostring`. Like LuaJIT's, it leaves out parameters.
#pragma once

#include "compiler/support/message.h"
#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

using TypeName = FixedText<300>;

TypeName name_of(const CType& type);

}  // namespace perigee::ffi
