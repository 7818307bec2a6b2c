// One form for the instructions of every dialect. A decoder turns one instruction, or a few that belong together (a
// test and its jump, an operator and its metamethod fallback, an instruction and its extra argument), into a Step.
// The verifier, the naming of variables and the VM's lowering read Steps, so they serve all dialects alike.
#pragma once

#include <cstdint>
#include <initializer_list>

#include "compiler/bytecode/proto.h"

namespace perigee {

struct Operand {
  // `integer` and `floating` are immediates: `index` is the number itself. So is `boolean`, with 0 or 1.
  // A narrower kind would leave padding, and copies would then go through memory.
  enum class Kind : std::uint32_t {  // NOLINT(performance-enum-size)
    none,
    reg,
    constant,
    upvalue,
    integer,
    floating,
    boolean
  };

  Kind kind = Kind::none;
  std::int32_t index = 0;

  friend bool operator==(const Operand&, const Operand&) = default;
};

// Below, `a` to `c` are a Step's operands, and R[n] is register n. `a` is a register unless said otherwise.
enum class Operation : std::uint8_t {
  invalid,  // an unknown opcode, or an instruction without the partner that it needs

  move,           // a = b; either may be an upvalue, and b may be a constant or an immediate
  move_and_skip,  // a = b, a boolean; go to target
  load_nil,       // `count` registers from a become nil

  get,         // a = b[c]; b is a register or an upvalue
  set,         // a[b] = c; a is a register or an upvalue
  get_method,  // R[a + 1] = b; a = b[c]
  new_table,   // a = {}, with room for `count` list items and `results` other fields
  set_list,    // a[b + i] = R[a + i] for i in 1..count; b is an integer immediate

  // a = b op c, with the operands in the source's order and sign, as a metamethod gets them
  add,
  subtract,
  multiply,
  modulo,
  power,
  divide,
  floor_divide,
  bit_and,
  bit_or,
  bit_xor,
  shift_left,
  shift_right,

  // a = op b
  negate,
  bit_not,
  logical_not,
  length,

  concatenate,  // a = R[b] .. ... .. R[b + count - 1]; those registers are overwritten

  // Each of these closes from `close_from` when it jumps.
  jump,
  jump_if_equal,       // to target if (b == c) == expected
  jump_if_less,        // to target if (b < c) == expected; `x > 1` has the immediate in b
  jump_if_less_equal,  // to target if (b <= c) == expected
  jump_if_truthy,      // to target if b's truth == expected; if there is an `a`, a = b before the jump

  close,            // closes upvalues and to-be-closed variables from `close_from`
  mark_to_close,    // a is a to-be-closed variable
  closure,          // a = a closure of children[count]
  prepare_varargs,  // the first instruction of a vararg function; b, if there is one, is its number of parameters
  varargs,          // `results` registers from a = ..., or the items of the vararg table b if there is one
  get_vararg,       // a = what the vararg table would have under the key c
  require_nil,      // raises an error unless a, the value of a global that is being defined, is nil; b is its name

  // A return or a tail call closes whatever its function has open.
  call,           // `results` registers from a = a(`count` arguments after it)
  tail_call,      // return a(`count` arguments after it); its results are open, and a return of them follows
  return_values,  // return `count` registers from a, which is register 0 if there are none

  // A numeric loop starts with its first value, limit and step from R[a]. Its variable b follows them, or replaces
  // the last.
  for_prepare,  // falls into the body, or goes to target, the step after the loop's for_loop
  for_loop,     // to target, the body, if there is another turn

  // A generic loop has its function and state from R[a], and its variables from b. Its control value c comes after the
  // state, or is the first variable, and then starts by changing places with the closing value.
  iterator_prepare,  // marks the closing value, b, and goes to target, the iterator_call; a plain jump before 5.4
  iterator_call,     // `results` registers from b = a(R[a + 1], c)
  iterator_loop,     // if b ~= nil, c = b and go to target
};

// As a `count`: all values up to the last one that the previous step produced. As `results`: as many as there are.
inline constexpr int open_count = -1;
inline constexpr int no_register = -1;

struct Step {
  Operation operation = Operation::invalid;
  std::uint8_t words = 1;  // the next step is at pc + words
  bool expected = false;
  Operand a{};
  Operand b{};
  Operand c{};
  std::int32_t count = 0;
  std::int32_t results = 0;
  std::int32_t target = 0;  // a pc
  std::int32_t close_from = no_register;
};

// Decodes the step that starts at `pc`, which is inside proto.code. Safe on code that has not been verified.
Step decode(const Proto& proto, int pc);

// Calls visit(pc, step) for each step in order.
template <typename Visitor>
void for_each_step(const Proto& proto, Visitor visit) {
  for (int pc = 0; pc < std::ssize(proto.code);) {
    const Step step = decode(proto, pc);
    visit(pc, step);
    pc += step.words;
  }
}

// Whether the code may have one of those. This is several times quicker than decoding it.
bool has_any_of(const Proto& proto, std::initializer_list<Operation> operations);

}  // namespace perigee
