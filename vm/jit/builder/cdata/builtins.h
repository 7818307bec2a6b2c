// What the intrinsics that take cdata share.
#pragma once

#include "vm/jit/builder/cdata/operation.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"

namespace perigee::jit::cdata {

// Builds a case for each combination of arguments. It returns for those that decline, and if there are too few.
void try_builtin(const BuiltinCall& call, int least_count, Then<const Operation&, Operands> build_case);

// For `tonumber`. It returns unless the argument is a cdata.
void try_to_number(const BuiltinCall& call);

}  // namespace perigee::jit::cdata
