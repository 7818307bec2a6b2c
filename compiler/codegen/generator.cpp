#include "compiler/codegen/generator.h"

#include <algorithm>
#include <string>

#include "compiler/dialect/code_generation.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee::front_end {

void Generator::begin_function(const Function& function) {
  code_.reset(function.line_defined);
  emitter_.constants.reset();
  if (rule::has_one_zero_constant(dialect_)) emitter_.constants.merge_zeros();
  packed_fields_ = function.packed_fields;
  first_free_ = 0;
  register_count_ = 2;  // the least that the standard formats allow

  code_.at(function.start);
  parameter_count_ = activate(function.parameters);
  emitter_.begin_function(function, parameter_count_);
  activate(function.vararg_table);
  initial_nil_end_ = activate(function.arg_variable) + parameter_count_;
  const bool lacks_table = function.vararg_table != nullptr && !function.needs_vararg_table();
  absent_table_ = lacks_table ? register_operand(parameter_count_) : Operand{};
}

void Generator::add_body(const Function& function, bool must_close) {
  emitter_.closes_on_return = must_close;
  code_.add_targets(function.jump_target_count);
  generate_statements(function.body.first);
}

const Proto* Generator::end_function(const Function& function) {
  code_.at(function.end);
  if (rule::ends_scope_before_last_return(dialect_)) deactivate_from(0);
  emitter_.return_values(active_count(), 0);
  deactivate_from(0);
  emitter_.end_function();

  const int filled = parameter_count_ + (function.needs_vararg_table() ? 1 : 0);
  return arena_.make<Proto>(
      Proto{.dialect = &dialect_,
            .source = chunk_name_,
            .line_defined = function.line_defined,
            .last_line_defined = function.last_line_defined,
            .parameter_count = static_cast<std::uint8_t>(parameter_count_),
            .register_count = static_cast<std::uint8_t>(register_count_),
            .is_vararg = function.is_vararg,
            .has_vararg_table = function.needs_vararg_table(),
            .has_arg_variable = function.arg_variable != nullptr,
            .initial_nil_count = static_cast<std::uint8_t>(std::max(initial_nil_end_ - filled, 0)),
            .code = code_.move_words_to(arena_),
            .constants = emitter_.constants.move_to(arena_),
            .captures = arena_.copy(function.captures),
            .children = arena_.take(children_),
            .lines = code_.move_lines_to(arena_),
            .locals = arena_.take(locals_)});
}

void Generator::load_nil(int first, int count) {
  if (emitter_.starts_with_nil_registers && code_.is_at_entry() && first >= active_count()) {
    initial_nil_end_ = std::max(initial_nil_end_, first + count);
  } else {
    emitter_.load_nil(first, count);
  }
}

void Generator::grow_frame(int register_count) {
  emitter_.check_registers(register_count);
  register_count_ = register_count;
}

// Gives the next registers to a list of variables, and returns how many it took. No temporary is in use afterwards.
int Generator::activate(const Variable* first) {
  const int old_count = active_count();
  for (const Variable* variable = first; variable != nullptr; variable = variable->next) {
    if (!has_register(variable->kind)) continue;
    needs_closing_[active_count()] = variable->is_captured || variable->kind == VariableKind::to_be_closed;
    active_.push_back(static_cast<int>(locals_.size()));
    locals_.push_back({.name = variable->name->text, .start_pc = code_.pc()});
  }
  first_free_ = active_count();
  require_registers(first_free_);
  return active_count() - old_count;
}

void Generator::deactivate_from(int first) {
  for (; active_count() > first; active_.pop_back()) locals_[active_.back()].end_pc = code_.pc();
  first_free_ = first;
}

void Generator::leave_scope(int first, bool must_close) {
  if (must_close) emitter_.close(first);
  deactivate_from(first);
}

int Generator::add_child(const Proto* child) {
  const int index = static_cast<int>(children_.size());
  if (index == emitter_.max_children) {
    throw SyntaxError{.message = "too many functions (limit is " + std::to_string(index) + ")"};
  }
  children_.push_back(child);
  return index;
}

}  // namespace perigee::front_end
