// Calling a cdata: a C function, a constructor, or a type's __call. This mirrors vm/ffi/library/calling.cpp.
#pragma once

#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

[[noreturn]] void call_cdata(Operation& operation, const Operand& callee);

}  // namespace perigee::jit::cdata
