// `==` in a state where it asks a cdata about any value. Only such a state dispatches to these: see
// enable_mixed_equality in vm/runtime/operators.h.
#pragma once

#include "vm/interpreter/branches.h"
#include "vm/interpreter/metamethods.h"
#include "vm/object/userdata.h"

namespace perigee {

template <Opcode opcode, Handler next>
  requires(is_equality_test(opcode))
PERIGEE_INLINE void execute_with_mixed_equality(State& state, Value* base, Instruction* pc) {
  if (is_cdata(at(base, pc->a)) || (format_of(opcode) == Format::compare && is_cdata(at(base, pc->branch.other))))
    PERIGEE_TAIL return compare_generally(state, base, pc);
  PERIGEE_TAIL return execute<opcode, next>(state, base, pc);
}

}  // namespace perigee
