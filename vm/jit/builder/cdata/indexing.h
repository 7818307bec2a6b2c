// `object[key]`, read or assigned. This mirrors indexing.cpp and libraries.cpp of vm/ffi/library.
#pragma once

#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

[[noreturn]] void access_cdata(Operation& operation, const Operand& object);
// For a userdata that is no cdata, at an instruction that has always met the same C library.
[[noreturn]] void access_library(Operation& operation, const Operand& library);

}  // namespace perigee::jit::cdata
