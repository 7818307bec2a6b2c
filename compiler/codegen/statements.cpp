// Generates blocks, declarations, assignments and returns.
#include <vector>
#include "compiler/codegen/generator.h"

namespace perigee::front_end {

void Generator::generate_statements(const Statement* first) {
  for (const Statement* statement = first; statement != nullptr; statement = statement->next) {
    switch (statement->kind) {
      case StatementKind::local: generate_local(statement->as<LocalStatement>()); break;
      case StatementKind::assignment: generate_assignment(statement->as<Assignment>()); break;
      case StatementKind::call: push_many(*statement->as<ValuesStatement>().values.first, 0); break;
      case StatementKind::return_: generate_return(statement->as<ValuesStatement>()); break;
      case StatementKind::do_: generate_block(statement->as<DoStatement>().body); break;
      case StatementKind::if_: generate_if(statement->as<IfStatement>()); break;
      case StatementKind::while_: generate_while(statement->as<Loop>()); break;
      case StatementKind::repeat: generate_repeat(statement->as<Loop>()); break;
      case StatementKind::numeric_for:
      case StatementKind::generic_for: generate_for(statement->as<ForLoop>()); break;
      case StatementKind::goto_: generate_goto(statement->as<Goto>()); break;
      case StatementKind::label:
        code_.at(statement->end);
        bind_target(statement->as<Label>().target, active_count());
        break;
    }
    first_free_ = active_count();
  }
}

void Generator::generate_block_from(const Statement* first, const Block& block) {
  const int outer_count = active_count();
  generate_statements(first);
  code_.at(block.end);
  leave_scope(outer_count, block.must_close);
}

void Generator::generate_local(const LocalStatement& statement) {
  int count = 0;
  int to_close = no_register;
  const Variable* last = nullptr;
  for (const Variable* variable = statement.variables; variable != nullptr; variable = variable->next) {
    if (variable->kind == VariableKind::to_be_closed) to_close = active_count() + count;
    last = variable;
    ++count;
  }

  code_.at(statement.end);
  if (last->kind == VariableKind::compile_time_constant) {
    for (const Expression* value = statement.values.first; value->next != nullptr; value = value->next) push(*value);
  } else {
    push_exactly(statement.values, count);
  }
  activate(statement.variables);
  code_.at(statement.end);
  if (to_close != no_register) emitter_.mark_to_close(to_close);
}

// Tables and keys are evaluated from left to right, then the values, and then they are stored from right to left.
void Generator::generate_assignment(const Assignment& assignment) {
  if (assignment.definition_line != 0) return generate_definition(assignment);
  places_.clear();
  for (const Expression* target = assignment.targets.first; target != nullptr; target = target->next) {
    if (target->kind == ExpressionKind::index) {
      const auto& index = target->as<Link>();
      places_.push_back(locate(evaluate_left(index), *index.right));
    } else {
      const auto kind = target->kind == ExpressionKind::local ? Operand::Kind::reg : Operand::Kind::upvalue;
      const Operand variable{kind, target->as<VariableUse>().slot};
      code_.at(target->used_at);
      protect_places(variable);
      places_.push_back({variable, {}});
    }
  }

  const int first_value = first_free_;
  const ExpressionList& values = assignment.values;
  if (values.size == assignment.targets.size) {
    for (const Expression* value = values.first; value != values.last; value = value->next) push(*value);
    store(places_.back(), *values.last);
    places_.pop_back();
  } else {
    push_exactly(values, assignment.targets.size);
  }

  code_.at(assignment.end);
  for (int i = static_cast<int>(places_.size()) - 1; i >= 0; --i) store(places_[i], register_operand(first_value + i));
}

// The same for `global a, b = 1, 2`, with a check before each store.
void Generator::generate_definition(const Assignment& definition) {
  std::vector<const Literal*> names;
  places_.clear();
  for (const Expression* target = definition.targets.first; target != nullptr; target = target->next) {
    const auto& index = target->as<Link>();
    names.push_back(&index.right->as<Literal>());
    places_.push_back(locate(evaluate_left(index), *index.right));
  }
  const int first_value = first_free_;
  push_exactly(definition.values, definition.targets.size);
  const int old_value = reserve(1);
  const bool is_function = definition.values.last->kind == ExpressionKind::closure && names.size() == 1;
  for (int i = static_cast<int>(places_.size()) - 1; i >= 0; --i) {
    code_.at_line(definition.definition_line);
    emitter_.get(old_value, places_[i].holder, places_[i].key);
    emitter_.require_nil(old_value, *names[i]);
    if (!is_function) code_.at(definition.end);
    store(places_[i], register_operand(first_value + i));
  }
}

// In `t[i], i = 1, 2`, the variable is assigned first, so earlier places that use it get a copy of its old value.
void Generator::protect_places(Operand variable) {
  const Operand copy = register_operand(first_free_);
  bool is_needed = false;
  for (Place& place : places_) {
    if (place.key.kind == Operand::Kind::none) continue;
    for (Operand* part : {&place.holder, &place.key}) {
      if (*part != variable) continue;
      *part = copy;
      is_needed = true;
    }
  }
  if (!is_needed) return;

  reserve(1);
  if (variable.kind == Operand::Kind::reg) {
    emitter_.move(copy.index, variable.index);
  } else {
    emitter_.get_upvalue(copy.index, variable.index);
  }
}

void Generator::store(const Place& place, const Expression& value) {
  const bool is_field = place.key.kind != Operand::Kind::none;
  if (!is_field && place.holder.kind == Operand::Kind::reg) return evaluate(value, place.holder.index, value.used_at);

  const bool takes_constant =
      is_field && (place.holder.kind == Operand::Kind::reg || !emitter_.indexes_only_environment);
  const Operand operand = takes_constant ? stored_operand(value) : register_operand(in_register(value));
  code_.at(value.used_at);
  store(place, operand);
}

void Generator::store(const Place& place, Operand value) {
  if (place.key.kind != Operand::Kind::none) {
    emitter_.set(place.holder, place.key, value);
  } else if (place.holder.kind == Operand::Kind::upvalue) {
    emitter_.set_upvalue(place.holder.index, value.index);
  } else {
    emitter_.move(place.holder.index, value.index);
  }
}

void Generator::generate_return(const ValuesStatement& statement) {
  const ExpressionList& values = statement.values;
  int first = first_free_;
  int count = open_count;
  if (statement.is_tail_call) {
    const auto& call = values.first->as<Call>();
    emitter_.tail_call(first, prepare_call(call, evaluate_left(call), first));
  } else if (values.size == 1 && !values.first->has_many_values()) {
    first = in_register(*values.first);
    count = 1;
  } else {
    count = push_all(values.first);
  }
  code_.at(statement.end);
  emitter_.return_values(first, count);
}

}  // namespace perigee::front_end
