// The emitter for the instruction set of Lua 5.4. That of 5.5 derives from it.
#pragma once

#include <memory>

#include "compiler/bytecode/lua54/instructions.h"
#include "compiler/codegen/emitter.h"

namespace perigee::front_end::lua54 {

using namespace perigee::lua54;

class Lua54Emitter : public Emitter {
 public:
  explicit Lua54Emitter(Memory& memory, GotoClosing goto_closing = GotoClosing::at_target,
                        TableFields sizes = table_fields)
      : Emitter(memory, field::sj, field::bx.max(), goto_closing), table_fields_(sizes) {}

  void begin_function(const Function& function, int parameter_count) override;
  void end_function() override;
  Operand key_operand(const Literal& key) override;
  Operand value_operand(const Literal& value) override;
  Operand binary_operand(Operation operation, Side side, const Literal& literal, Operand other) override;
  [[nodiscard]] bool can_index_upvalue(Operand key) const override;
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
  int concatenate(int /*wanted*/, int first, int count) override;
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

 protected:
  // The number of an opcode that is not the same in every revision.
  [[nodiscard]] virtual Opcode renumbered(Opcode opcode) const { return opcode; }
  void emit(Opcode opcode, int a, int b = 0, int c = 0, bool k = false) { code.emit(encode_abc(opcode, a, b, c, k)); }

  int vararg_mark_ = 0;  // what returning instructions hold in C: one more than the parameters, with hidden arguments

 private:
  static Opcode access_opcode(Opcode for_upvalue, Operand table, Operand key);
  Operand arithmetic_operand(Operation operation, Side side, const Literal& literal);
  void emit_immediate_arithmetic(Operation operation, int target, int source, int immediate, bool swapped);
  void emit_loop(Opcode opcode, int base, int begin_pc);
  void emit_extra_argument(int value) { code.emit(encode_ax(renumbered(Opcode::extraarg), value)); }
  int emit_table_instruction(Opcode opcode, int table, int small, int large);

  TableFields table_fields_;
};

std::unique_ptr<Emitter> make_emitter(Memory& memory);

}  // namespace perigee::front_end::lua54
