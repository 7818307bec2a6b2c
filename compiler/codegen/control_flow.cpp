// Generates `if`, the loops, gotos and labels.
#include <algorithm>

#include "compiler/codegen/generator.h"
#include "compiler/dialect/syntax.h"

namespace perigee::front_end {
namespace {

// The parser numbers a function's jump targets from zero, and the code buffer starts with a label for each.
// An iterator is called with copies of the first three values of the loop's state.
constexpr int iterator_call_size = 3;

}  // namespace

void Generator::generate_if(const IfStatement& statement) {
  const CodeLabel end = code_.make_label();
  for (const Branch* arm = &statement.first; arm != nullptr; arm = arm->next) {
    if (arm->condition == nullptr) {
      generate_block(arm->body);
      break;
    }

    const CodeLabel next_arm = code_.make_label();
    const Statement* first = arm->body.first;
    if (const Goto* leading = leading_jump(arm->body)) {
      const int close_from = jumps_can_close() ? leading->close_from : no_register;
      branch(*arm->condition, true, {code_.label_of_target(leading->target_id), close_from});
      first = leading->next;
      if (first == nullptr) continue;
      code_.at(leading->end);
      jump(next_arm);
    } else {
      branch(*arm->condition, false, {next_arm});
    }
    generate_block_from(first, arm->body);
    if (arm->next != nullptr) jump(end);
    code_.bind(next_arm);
  }
  code_.at(statement.end);
  code_.bind(end);
}

// The goto at the start of `block`, if the condition before the block can take that jump itself.
const Goto* Generator::leading_jump(const Block& block) const {
  if (block.first == nullptr || block.first->kind != StatementKind::goto_) return nullptr;
  const auto& statement = block.first->as<Goto>();
  const bool is_closed_later = statement.is_break && emitter_.goto_closing == GotoClosing::at_target;
  return is_closed_later || jumps_can_close() ? &statement : nullptr;
}

void Generator::generate_while(const Loop& loop) {
  const CodeLabel start = code_.make_label();
  const CodeLabel done = code_.make_label();
  code_.bind(start);
  branch(*loop.condition, false, {done});
  generate_block(loop.body);
  jump(start);
  code_.at(loop.end);
  bind_target(loop.exit, active_count());
  code_.bind(done);
}

// The condition sees the body's variables, so they are closed after it, on the way out and on the way back alike.
void Generator::generate_repeat(const Loop& loop) {
  const int outer_count = active_count();
  const CodeLabel start = code_.make_label();
  code_.bind(start);
  generate_statements(loop.body.first);

  const bool must_close = loop.body.must_close;
  const bool closes_on_way_back = must_close && !jumps_can_close();
  const CodeLabel again = closes_on_way_back ? code_.make_label() : start;
  branch(*loop.condition, false, {again, must_close && !closes_on_way_back ? outer_count : no_register});
  code_.at(loop.end);
  leave_scope(outer_count, must_close);

  if (closes_on_way_back) {
    const CodeLabel done = code_.make_label();
    jump(done);
    code_.bind(again);
    emitter_.jump(start, outer_count);
    code_.bind(done);
  }
  bind_target(loop.exit, active_count());
}

void Generator::generate_for(const ForLoop& loop) {
  const bool is_numeric = loop.kind == StatementKind::numeric_for;
  const int base = active_count();
  if (is_numeric) {
    for (const Expression* value = loop.values.first; value != nullptr; value = value->next) push(*value);
  } else {
    const int shared_with_variables = rule::has_constant_loop_variables(dialect_) ? 1 : 0;
    int state_size = 0;
    for (const Variable* variable = loop.state; variable != nullptr; variable = variable->next) ++state_size;
    push_exactly(loop.values, state_size + shared_with_variables);
    require_registers(first_free_ - shared_with_variables + iterator_call_size);
  }
  activate(loop.state);

  code_.at(loop.body_start);
  const int begin_pc = code_.pc();
  if (is_numeric) {
    emitter_.begin_numeric_loop(base);
  } else {
    emitter_.begin_generic_loop(base);
  }
  const int first_variable = active_count();
  const int variable_count = activate(loop.variables);
  generate_block(loop.body);
  leave_scope(first_variable, loop.must_close_variables);

  code_.at_line(loop.line);
  if (is_numeric) {
    emitter_.end_numeric_loop(base, begin_pc);
  } else {
    emitter_.end_generic_loop(base, begin_pc, variable_count);
  }
  code_.at(loop.end);
  bind_target(loop.exit, base, loop.must_close_state);
  deactivate_from(base);
}

void Generator::generate_goto(const Goto& statement) {
  bool closes_here = statement.is_backward || emitter_.goto_closing != GotoClosing::at_target;
  // Stock 5.5 spends no instruction on variables that need no closing, which a count hook would show.
  if (statement.is_backward && statement.close_from != no_register &&
      emitter_.goto_closing == GotoClosing::before_jump) {
    closes_here = false;
    for (int each = statement.close_from; each < active_count(); ++each) closes_here |= needs_closing_[each];
  }
  code_.at(statement.jump_at);
  emitter_.jump(code_.label_of_target(statement.target_id), closes_here ? statement.close_from : no_register);
}

// `in_scope` is the number of registers whose variables live on. With `must_close`, the others are closed in any case.
void Generator::bind_target(const JumpTarget& target, int in_scope, bool must_close) {
  if (emitter_.goto_closing == GotoClosing::before_jump && std::exchange(must_close, false)) emitter_.close(in_scope);
  code_.bind(code_.label_of_target(target.id));
  if (target.close_from != no_register && emitter_.goto_closing == GotoClosing::at_target) {
    emitter_.close(std::min(target.close_from, in_scope));
  } else if (must_close) {
    emitter_.close(in_scope);
  }
}

}  // namespace perigee::front_end
