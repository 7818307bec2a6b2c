// Operators and comparisons with a cdata on either side. This mirrors vm/ffi/library/operators.cpp.
#pragma once

#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

[[noreturn]] void apply_operator(const Operation& operation, const Operand& left, const Operand& right);

}  // namespace perigee::jit::cdata
