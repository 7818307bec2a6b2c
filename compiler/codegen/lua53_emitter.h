// The emitter for the instruction set of Lua 5.3. It serves 5.2 too, whose instructions are among them.
#pragma once

#include "compiler/bytecode/lua53/instructions.h"
#include "compiler/codegen/emitter.h"

namespace perigee::front_end::lua53 {

class Lua53Emitter : public Emitter {
 public:
  using Opcode = perigee::lua53::Opcode;

  explicit Lua53Emitter(Memory& memory, GotoClosing goto_closing = GotoClosing::in_jump);

  void begin_function(const Function& /*function*/, int /*parameter_count*/) override {}
  void end_function() override;

  Operand key_operand(const Literal& key) override { return value_operand(key); }
  Operand value_operand(const Literal& value) override;
  Operand binary_operand(Operation operation, Side side, const Literal& literal, Operand other) override;
  [[nodiscard]] bool can_index_upvalue(Operand /*key*/) const override { return true; }

  void load_literal(int target, const Literal& literal) override;
  void load_nil(int first, int count) override;
  void load_false_and_skip(int target) override;
  void move(int target, int source) override;
  void get_upvalue(int target, int upvalue) override;
  void set_upvalue(int upvalue, int source) override;

  void get(int target, Operand table, Operand key) override;
  void set(Operand table, Operand key, Operand value) override;
  void get_method(int target, int object, Operand name) override;
  void new_table(int target, int list_size, int keyed_size) override;
  void set_list(int table, int already_stored, int count) override;

  void arithmetic(Operation operation, int target, Operand left, Operand right) override;
  void unary(Operation operation, int target, int source) override;
  int concatenate(int wanted, int first, int count) override;

  void compare(Operation operation, Operand left, Operand right, bool expected) override;
  void test(int source, bool expected) override;
  void test_and_set(int target, int source, bool expected) override;

  void jump(CodeLabel label, int close_from) override;
  void close(int from) override;
  void mark_to_close(int variable) override;

  void closure(int target, int child, const Proto& proto) override;
  void varargs(int first, int count) override;
  void call(int function, int argument_count, int result_count) override;
  void tail_call(int function, int argument_count) override;
  void return_values(int first, int count) override;

  void begin_numeric_loop(int base) override;
  void end_numeric_loop(int base, int begin_pc) override;
  void begin_generic_loop(int base) override;
  void end_generic_loop(int base, int begin_pc, int variable_count) override;

 private:
  void emit(Opcode opcode, int a, int b = 0, int c = 0) { code.emit(perigee::lua53::encode_abc(opcode, a, b, c)); }
  void emit_loop(Opcode opcode, int a, int begin_pc);
};

}  // namespace perigee::front_end::lua53
