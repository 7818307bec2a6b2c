// Turns the tree of one function into a Proto. Generation is driven by destinations: each expression is told which
// register its value goes to, and each condition which label it jumps to, so no instruction is revised afterwards.
//
// Registers form a stack. The active variables are at its bottom, in order, and temporaries lie above them. A
// destination is either a variable's register or the first free one. A variable is written only by the last
// instruction on each path, because the expression may still read it.
#pragma once

#include <bitset>
#include <string_view>
#include <utility>

#include "compiler/bytecode/proto.h"
#include "compiler/codegen/emitter.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/packed_fields.h"

namespace perigee::front_end {

class Generator {
 public:
  // Protos are made in `arena`, where `chunk_name` lies already.
  Generator(Emitter& emitter, const Dialect& dialect, Arena& arena, std::string_view chunk_name)
      : emitter_(emitter),
        code_(emitter.code),
        dialect_(dialect),
        arena_(arena),
        chunk_name_(chunk_name),
        locals_(code_.memory()),
        active_(code_.memory()),
        children_(code_.memory()),
        places_(code_.memory()) {}

  void begin_function(const Function& function);
  // This may be repeated, for a function that comes in parts.
  void add_body(const Function& function, bool must_close);
  const Proto* end_function(const Function& function);

 private:
  // Something to assign to or read: the field `key` of `holder`, or without a key the register or upvalue itself.
  struct Place {
    Operand holder;
    Operand key;
  };

  struct OperandPair {
    Operand left;
    Operand right;
  };

  // Where a condition jumps to. The value of `a or b` needs the operand that decided: if `value_target` is given and
  // an operand is its own outcome, it goes to that register, and the jump to `value_label`.
  struct Exit {
    CodeLabel label;
    int close_from = no_register;
    int value_target = no_register;
    CodeLabel value_label = {};
  };

  // Registers and variables, in generator.cpp.
  void require_registers(int end) {
    if (end > register_count_) grow_frame(end);
  }

  // Returns the first of them.
  int reserve(int count) {
    require_registers(first_free_ + count);
    return std::exchange(first_free_, first_free_ + count);
  }

  void load_nil(int first, int count);
  void grow_frame(int register_count);
  // How many registers the variables in scope take, and so the register of the next one.
  [[nodiscard]] int active_count() const { return static_cast<int>(active_.size()); }
  int activate(const Variable* first);
  void deactivate_from(int first);
  void leave_scope(int first, bool must_close);
  int add_child(const Proto* child);

  // Statements, in statements.cpp.
  void generate_statements(const Statement* first);
  void generate_block(const Block& block) { generate_block_from(block.first, block); }
  void generate_block_from(const Statement* first, const Block& block);
  void generate_local(const LocalStatement& statement);
  void generate_assignment(const Assignment& assignment);
  void generate_definition(const Assignment& definition);
  void protect_places(Operand variable);
  void store(const Place& place, const Expression& value);
  void store(const Place& place, Operand value);
  void generate_return(const ValuesStatement& statement);

  // Control structures, in control_flow.cpp.
  void generate_if(const IfStatement& statement);
  [[nodiscard]] const Goto* leading_jump(const Block& block) const;
  void generate_while(const Loop& loop);
  void generate_repeat(const Loop& loop);
  void generate_for(const ForLoop& loop);
  void generate_goto(const Goto& statement);
  void bind_target(const JumpTarget& target, int in_scope, bool must_close = false);
  void jump(CodeLabel label) { emitter_.jump(label, no_register); }
  [[nodiscard]] bool jumps_can_close() const { return emitter_.goto_closing == GotoClosing::in_jump; }

  // Values, in expressions.cpp. `use` replaces the expression's own used_at.
  void evaluate(const Expression& expression, int target, Position use);
  void deliver(int source, int target, Position use);
  int push(const Expression& expression, Position use);
  int push(const Expression& expression) { return push(expression, expression.used_at); }

  int in_register(const Expression& expression, Position use) {
    return expression.kind == ExpressionKind::local ? expression.as<VariableUse>().slot : push(expression, use);
  }

  int in_register(const Expression& expression) { return in_register(expression, expression.used_at); }
  Operand stored_operand(const Expression& value);
  void push_many(const Expression& expression, int count);
  int push_all(const Expression* first);
  void push_exactly(const ExpressionList& values, int count);
  Operand evaluate_left(const Link& link);
  Operand start_chain(const Link& link);
  void apply(const Link& link, Operand left, int base, int target, Position use);
  Place locate(Operand table, const Expression& key);
  OperandPair binary_operands(const Link& link, Operand left);
  int prepare_call(const Call& call, Operand left, int base);
  void evaluate_closure(const Closure& closure, int target, Position use);
  void evaluate_concatenation(const Compound& concatenation, int target, Position use);
  static int item_position(const TableField& field, int stored, int waiting);
  void construct_table(const TableConstructor& constructor);

  // Truth values, in conditions.cpp.
  void branch(const Expression& condition, bool when, const Exit& exit, Position use);
  void branch(const Expression& condition, bool when, const Exit& exit) {
    branch(condition, when, exit, condition.used_at);
  }
  void branch_on_chain(const Compound& chain, bool when, const Exit& exit, Position use);
  void branch_on_value(const Expression& value, bool when, const Exit& exit, Position use);
  void compare(const Link& comparison, Operand left, bool when);
  void evaluate_condition(const Expression& condition, int target, Position use);
  void evaluate_negated(const Expression& operand, int negations, int target, Position use);
  void load_outcome(int target, CodeLabel if_false, CodeLabel if_true, Position use);

  Emitter& emitter_;
  CodeBuffer& code_;
  const Dialect& dialect_;
  Arena& arena_;
  std::string_view chunk_name_;

  const PackedFields* packed_fields_ = nullptr;
  Operand absent_table_;  // the register of a vararg table that is only read, and so is never made
  int first_free_ = 0;    // the register after the variables and the temporaries
  int register_count_ = 0;
  int parameter_count_ = 0;
  int initial_nil_end_ = 0;  // the register after those that the code takes to start as nil
  Buffer<LocalVariable> locals_;
  Buffer<int> active_;              // for each variable's register, its index in locals_
  std::bitset<256> needs_closing_;  // by register, of the active variables
  Buffer<const Proto*> children_;
  Buffer<Place> places_;  // the targets of the current assignment
};

}  // namespace perigee::front_end
