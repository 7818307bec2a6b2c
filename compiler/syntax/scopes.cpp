#include "compiler/syntax/scopes.h"

#include <utility>

#include "compiler/dialect/execution.h"
#include "compiler/dialect/syntax.h"
#include "compiler/dialect/syntax_errors.h"

namespace perigee::front_end {
namespace {

constexpr int max_local_variables = 200;

}  // namespace

Scopes::Scopes(const Lexer& lexer, const Dialect& dialect, Variable& environment, Memory& memory)
    : lexer_(lexer),
      dialect_(dialect),
      environment_(environment),
      blocks_(memory),
      active_(memory),
      labels_(memory),
      gotos_(memory),
      leaving_(memory),
      jumps_by_symbol_(memory) {
  if (!rule::has_function_environments(dialect)) environment.name->variable = &environment;
  functions_.reserve(4);
  functions_.emplace_back();
}

void Scopes::open_function(Function& function) {
  if (static_cast<std::size_t>(++depth_) == functions_.size()) functions_.emplace_back();
  FunctionScope& scope = functions_[depth_];
  scope.node = &function;
  scope.captures.clear();
  scope.captured.clear();
  scope.first_block = blocks_.size();
  scope.outer_level = {static_cast<int>(active_.size()), std::exchange(register_count_, 0)};
  open_block();
  blocks_.back().has_variable_to_close = blocks_.back().is_in_loop = false;
  if (depth_ == 1 || rule::has_function_environments(dialect_)) reach(environment_);
}

void Scopes::close_function() {
  const auto first_goto = static_cast<std::size_t>(blocks_.back().first_goto);
  close_block();
  if (gotos_.size() > first_goto) fail_without_label(gotos_[first_goto]);

  const FunctionScope& scope = functions_[depth_--];
  for (std::size_t i = 0; i < scope.captured.size(); ++i) {
    scope.captured[i]->reach_depth = depth_;
    scope.captured[i]->slot = scope.captures[i].index;
  }
  scope.node->captures = scope.captures;
  register_count_ = scope.outer_level.registers;
}

void Scopes::open_block(JumpTarget* exit) {
  if (exit != nullptr) exit->id = function().jump_target_count++;
  blocks_.push_back({.level = {static_cast<int>(active_.size()), register_count_},
                     .first_label = static_cast<int>(labels_.size()),
                     .first_goto = static_cast<int>(gotos_.size()),
                     .exit = exit,
                     .has_variable_to_close = !blocks_.empty() && has_variable_to_close(),
                     .is_in_loop = exit != nullptr || (!blocks_.empty() && is_in_loop())});
}

bool Scopes::close_block() {
  const BlockScope block = blocks_.back();
  blocks_.pop_back();
  if (block.intrusion.label != nullptr) fail_intrusion(block.intrusion);

  bool must_close = false;
  for (; static_cast<int>(active_.size()) > block.level.variables; active_.pop_back()) {
    const Variable& variable = *active_.back();
    variable.name->variable = variable.shadowed;
    if (is_global(variable.kind)) --global_count_;
    must_close = must_close || variable.is_captured || variable.kind == VariableKind::to_be_closed;
  }
  register_count_ = block.level.registers;
  if (must_close) function().must_close = true;

  if (!labels_.empty() || !gotos_.empty()) close_jumps(block, must_close);
  return must_close;
}

void Scopes::check_room_for_variable(int count) const {
  if (rule::limits_locals_by_register(dialect_)) return;
  const int in_scope = static_cast<int>(active_.size()) - functions_[depth_].outer_level.variables;
  if (in_scope + count > max_local_variables) fail_limit("local variables", max_local_variables);
}

void Scopes::activate(Variable* first) {
  for (Variable* variable = first; variable != nullptr; variable = variable->next) {
    active_.push_back(variable);
    variable->shadowed = std::exchange(variable->name->variable, variable);
    variable->owner_depth = variable->reach_depth = depth_;
    if (is_global(variable->kind)) ++global_count_;
    if (has_register(variable->kind)) {
      if (register_count_ == max_local_variables) fail_limit("local variables", max_local_variables);
      variable->slot = static_cast<std::uint8_t>(register_count_++);
    }
    if (variable->kind == VariableKind::to_be_closed) blocks_.back().has_variable_to_close = true;
  }
}

// Hands the variable down through each function between the one that has it and the current one.
void Scopes::capture(Variable& variable) {
  const int limit = rule::most_upvalues(dialect_);
  const int hidden = rule::has_function_environments(dialect_) ? 1 : 0;
  variable.is_captured = true;
  while (variable.reach_depth < depth_) {
    FunctionScope& scope = functions_[variable.reach_depth + 1];
    if (std::ssize(scope.captures) == limit + hidden) fail_limit("upvalues", limit, variable.reach_depth + 1);
    scope.captures.push_back({.in_stack = variable.reach_depth == variable.owner_depth,
                              .index = variable.slot,
                              .kind = variable.kind,
                              .name = variable.name->text});
    scope.captured.push_back(&variable);
    variable.slot = static_cast<std::uint8_t>(scope.captures.size() - 1);
    ++variable.reach_depth;
  }
}

void Scopes::fail_limit(std::string_view what, int limit, int depth) const {
  FixedText<32> place;
  depth == 1 ? place.append("main function")
             : place.append("function at line ").append_number(functions_[depth].node->line_defined);
  if (rule::says_more_than_limit(dialect_)) lexer_.fail({place, " has more than ", limit, " ", what});
  lexer_.fail_near_token({"too many ", what, " (limit is ", limit, ") in ", place});
}

}  // namespace perigee::front_end
