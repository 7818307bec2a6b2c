// Making cdata, and asking for types. This mirrors objects.cpp and type_queries.cpp of vm/ffi/library.
#pragma once

#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

// Each finishes a call. `values` are the arguments after the type.
[[noreturn]] void construct(const Operation& operation, const CType& type, Operands values);
[[noreturn]] void cast(const Operation& operation, const CType& type, const Operand& value);
[[noreturn]] void query_size(const Operation& operation, Operands arguments);

// The type that a ctype, a cdata or a known declaration stands for.
const CType& type_argument(const Operation& operation, const Operand& argument);

}  // namespace perigee::jit::cdata
