// `ffi.string`, `ffi.copy` and `ffi.fill`. This mirrors vm/ffi/library/bytes.cpp.
#pragma once

#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

// Each finishes a call.
[[noreturn]] void bytes_to_string(const Operation& operation, Operands arguments);
[[noreturn]] void copy_bytes(const Operation& operation, Operands arguments);
[[noreturn]] void fill_bytes(const Operation& operation, Operands arguments);

}  // namespace perigee::jit::cdata
