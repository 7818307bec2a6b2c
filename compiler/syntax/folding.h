// Computes operators whose operands are literals. It happens during parsing, because whether `local n <const> = 2^10`
// takes a register or an upvalue decides which programs are within the limits.
#pragma once

#include "compiler/bytecode/step.h"
#include "compiler/dialect/dialect.h"
#include "compiler/syntax/ast.h"

namespace perigee::front_end {

// Each overwrites its first operand with the result and returns true, or leaves the operation to run time.
bool fold_arithmetic(const Dialect& dialect, Operation operation, Expression& left, const Expression& right);
bool fold_unary(const Dialect& dialect, Operation operation, Expression& operand);

}  // namespace perigee::front_end
