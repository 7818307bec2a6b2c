#include "vm/jit/builder/instructions.h"

#include "vm/jit/builder/arithmetic.h"
#include "vm/jit/builder/calls.h"
#include "vm/jit/builder/cdata/instructions.h"
#include "vm/jit/builder/closures.h"
#include "vm/jit/builder/comparisons.h"
#include "vm/jit/builder/constructors.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/fields.h"
#include "vm/jit/builder/for_loops.h"
#include "vm/jit/builder/items.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/returns.h"
#include "vm/jit/builder/varargs.h"

namespace perigee::jit {
namespace {

// These build or end frames, or reach into those of inlined callers, so the interpreter cannot always do them. Their
// modules look at Feedback::is_unpredictable themselves.
bool is_structural(Opcode opcode) {
  using enum Opcode;
  return (is_call(opcode) && opcode != iterator_call) || is_return(opcode) || opcode == closure || opcode == close ||
         opcode == mark_to_close || opcode == varargs;
}

[[noreturn]] void translate_by_opcode(Builder& b) {
  using enum Opcode;
  Instruction& instruction = *b.pc();
  if (b.saw(Feedback::is_unpredictable) && !is_structural(instruction.plain)) fall_back(b);
  switch (instruction.plain) {
    case move: b.stack.copy(b.slot_at(instruction.a), b.slot_at(instruction.b)); go_on(b);
    case load_constant: finish_with(b, b.constant_value({instruction.bits, static_cast<Tag>(instruction.c)}));
    case load_nil:
      for (int slot = b.slot_at(instruction.a); slot < b.slot_at(instruction.b); ++slot) b.stack.write(slot, nil(b));
      go_on(b);
    case get_upvalue: finish_with(b, read_upvalue(b, instruction.b, b.feedback().result));
    case set_upvalue: translate_set_upvalue(b);

    case get_field:
    case get_method: translate_get_field(b);
    case get_global: translate_get_global(b);
    case set_field: translate_set_field(b);
    case set_global: translate_set_global(b);
    case get_index:
    case get_item: translate_get_index(b);
    case set_index:
    case set_item: translate_set_index(b);
    case new_table: translate_new_table(b);
    case set_list:
      translate_set_list(b);

      PERIGEE_ARITHMETIC_CASES
      translate_arithmetic(b);
    case negate:
    case bit_not: translate_unary(b);
    case logical_not: finish_with(b, boolean(b, !is_truthy(b.stack.read_tag(b.slot_at(instruction.b)))));
    case length: translate_length(b);
    case concatenate:
      translate_concatenation(b);

      PERIGEE_TEST_CASES
      translate_test(b);
    case jump:
    case loop: go_to(b, instruction.target());
    case for_prepare: translate_for_prepare(b);
    case for_loop:
    case for_loop_by_one:
    case for_step:
    case for_step_by_one: translate_for_loop(b);
    case iterator_call: translate_iterator_call(b);
    case iterator_loop: translate_iterator_loop(b);

    case call:
    case call_open:
    case tail_call: translate_call(b);
    case return_none:
    case return_one:
    case return_values: translate_return(b);
    case closure: translate_closure(b);
    case close: translate_close(b);
    case mark_to_close: translate_mark_to_close(b);
    case varargs: translate_varargs(b);
    case share_metatable: translate_share_metatable(b);
    case get_vararg: translate_get_vararg(b);
    case pack_varargs:
    case unpack_varargs:
    case require_nil: fall_back(b);

    case tally: b.count_down({.start = address_constant(b, instruction.counter), .label = "counter"}, 1); go_on(b);
    case breakpoint:
    case build_data:
    case enter_varargs:
    case lower:
    case enter_compiled:
    case enter_baseline:
    case observe: break;
  }
  throw GiveUp{"it has an instruction that is only the interpreter's"};
}

}  // namespace

void translate_instruction(Builder& b) {
  cdata::try_instruction(b, [&] { translate_by_opcode(b); });
  translate_by_opcode(b);
}

}  // namespace perigee::jit
