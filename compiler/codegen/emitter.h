// What the generator needs from an instruction set. The generator decides what is computed, in which order and in
// which register. An emitter says which literals an instruction can take directly, and picks and encodes instructions.
//
// Plain numbers are registers. A count of values may be open_count.
#pragma once

#include <cstdint>

#include "compiler/bytecode/step.h"
#include "compiler/codegen/code_buffer.h"
#include "compiler/codegen/constant_pool.h"
#include "compiler/syntax/ast.h"

namespace perigee::front_end {

// A constructor stores its list items in batches of at most this many.
inline constexpr int items_per_batch = 50;

// Where the variables are closed that a goto leaves.
enum class GotoClosing : std::uint8_t {
  in_jump,      // by the jump itself, so a condition can make it
  at_target,    // after the label, so a condition can make a forward jump; a backward one has its own instruction
  before_jump,  // by an instruction of its own
};

constexpr Operand register_operand(int index) { return {Operand::Kind::reg, index}; }

class Emitter {
 public:
  enum class Side : std::uint8_t { left, right };

  Emitter(Memory& memory, BitField jump_distance, int max_children, GotoClosing goto_closing)
      : code(memory, jump_distance), constants(memory), max_children(max_children), goto_closing(goto_closing) {}
  virtual ~Emitter() = default;

  virtual void begin_function(const Function& function, int parameter_count) = 0;
  virtual void end_function() = 0;

  // Fails if a function cannot have that many.
  virtual void check_registers(int count) const;
  // For a constructor whose items start in that register.
  [[nodiscard]] virtual int batch_size(int /*first_free*/) const { return items_per_batch; }

  // Each gives the form in which an instruction can take the literal, or no operand if it needs a register.
  virtual Operand key_operand(const Literal& key) = 0;
  virtual Operand upvalue_key_operand(const Literal& key) { return key_operand(key); }
  virtual Operand value_operand(const Literal& value) = 0;  // to be stored in a table
  virtual Operand method_operand(const Literal& name) { return value_operand(name); }
  // For arithmetic and comparisons. `other` is the operand on the other side, if that is known yet.
  virtual Operand binary_operand(Operation operation, Side side, const Literal& literal, Operand other) = 0;
  [[nodiscard]] virtual bool can_index_upvalue(Operand key) const = 0;

  virtual void load_literal(int target, const Literal& literal) = 0;
  virtual void load_nil(int first, int count) = 0;
  virtual void load_false_and_skip(int target) = 0;
  virtual void move(int target, int source) = 0;
  virtual void get_upvalue(int target, int upvalue) = 0;
  virtual void set_upvalue(int upvalue, int source) = 0;

  virtual void get(int target, Operand table, Operand key) = 0;
  virtual void set(Operand table, Operand key, Operand value) = 0;
  virtual void get_method(int target, int object, Operand name) = 0;
  virtual void new_table(int target, int list_size, int keyed_size) = 0;
  virtual void set_list(int table, int already_stored, int count) = 0;

  virtual void arithmetic(Operation operation, int target, Operand left, Operand right) = 0;
  virtual void unary(Operation operation, int target, int source) = 0;
  // Returns the register of the result: `wanted` if the instruction can choose, and otherwise `first`.
  virtual int concatenate(int wanted, int first, int count) = 0;

  // A jump must follow each of these three. It is taken if the outcome is the expected one.
  virtual void compare(Operation operation, Operand left, Operand right, bool expected) = 0;
  virtual void test(int source, bool expected) = 0;
  virtual void test_and_set(int target, int source, bool expected) = 0;

  // After a test, `close_from` is allowed only with GotoClosing::in_jump.
  virtual void jump(CodeLabel label, int close_from) = 0;
  virtual void close(int from) = 0;
  virtual void mark_to_close(int variable) = 0;

  virtual void closure(int target, int child, const Proto& proto) = 0;
  virtual void varargs(int first, int count) = 0;
  // Only a dialect with the syntax for these two asks for them.
  virtual void get_vararg(int /*target*/, int /*key*/) {}
  virtual void require_nil(int /*value*/, const Literal& /*global_name*/) {}
  virtual void call(int function, int argument_count, int result_count) = 0;
  virtual void tail_call(int function, int argument_count) = 0;
  virtual void return_values(int first, int count) = 0;

  // A loop's state starts at `base`. Beginning a loop emits one instruction, whose pc ending it needs.
  virtual void begin_numeric_loop(int base) = 0;
  virtual void end_numeric_loop(int base, int begin_pc) = 0;
  virtual void begin_generic_loop(int base) = 0;
  virtual void end_generic_loop(int base, int begin_pc, int variable_count) = 0;

  CodeBuffer code;
  ConstantPool constants;
  bool closes_on_return = false;  // a variable of the function may be captured or to be closed
  // No other upvalue can be indexed in place, and only a register can be stored there.
  bool indexes_only_environment = false;
  bool starts_with_nil_registers = false;  // so the first instruction need not make them nil
  const int max_children;
  const GotoClosing goto_closing;

 protected:
  // A constant operand, if the literal's index is at most `max_index`.
  Operand constant_operand(const Literal& literal, int max_index) {
    const int index = constants.find_or_add(literal, max_index);
    return index == ConstantPool::no_index ? Operand{} : Operand{Operand::Kind::constant, index};
  }

  // Throws if the literal's index is above `max_index`.
  int required_constant(const Literal& literal, int max_index);

  // Extends the previous instruction if it sets adjoining registers to nil. Such an instruction has `load_nil` in the
  // field `opcode`, its first register in `a`, and the number of further ones in `b`.
  bool extend_nil_range(int first, int count, BitField opcode, int load_nil, BitField a, BitField b);
};

// The opcode that is as far from `first_opcode` as `operation` is from `first_operation`.
template <typename Opcode>
constexpr Opcode parallel_opcode(Opcode first_opcode, Operation first_operation, Operation operation) {
  return static_cast<Opcode>(static_cast<int>(first_opcode) + static_cast<int>(operation) -
                             static_cast<int>(first_operation));
}

}  // namespace perigee::front_end
