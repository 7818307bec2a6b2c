// Generates the code that computes values.
#include <algorithm>

#include "compiler/codegen/generator.h"
#include "compiler/dialect/code_generation.h"
#include "compiler/dialect/luajit.h"

namespace perigee::front_end {

// Leaves the same registers free as before.
void Generator::evaluate(const Expression& expression, int target, Position use) {
  const int base = first_free_;
  switch (expression.kind) {
    case ExpressionKind::local: deliver(expression.as<VariableUse>().slot, target, use); break;
    case ExpressionKind::upvalue:
      code_.at_line(expression.line);
      emitter_.get_upvalue(target, expression.as<VariableUse>().slot);
      break;
    case ExpressionKind::index:
    case ExpressionKind::arithmetic:
    case ExpressionKind::comparison:
    case ExpressionKind::call:
      apply(expression.as<Link>(), evaluate_left(expression.as<Link>()), base, target, use);
      break;
    case ExpressionKind::unary: {
      const int source = in_register(*expression.as<Compound>().first);
      code_.at_line(expression.line);
      emitter_.unary(expression.operation, target, source);
      break;
    }
    case ExpressionKind::not_:
    case ExpressionKind::and_:
    case ExpressionKind::or_: evaluate_condition(expression, target, use); break;
    case ExpressionKind::concatenation: evaluate_concatenation(expression.as<Compound>(), target, use); break;
    case ExpressionKind::table:
      construct_table(expression.as<TableConstructor>());
      deliver(base, target, use);
      break;
    case ExpressionKind::closure: evaluate_closure(expression.as<Closure>(), target, use); break;
    case ExpressionKind::varargs:
      code_.at_line(expression.line);
      emitter_.varargs(target, 1);
      break;
    case ExpressionKind::nil:
      code_.at(use);
      load_nil(target, 1);
      break;
    default: code_.at(use); emitter_.load_literal(target, expression.as<Literal>());
  }
  first_free_ = base;
}

void Generator::deliver(int source, int target, Position use) {
  if (source == target) return;
  code_.at(use);
  emitter_.move(target, source);
}

// Evaluates into the first free register, and reserves it.
int Generator::push(const Expression& expression, Position use) {
  evaluate(expression, first_free_, use);
  code_.at(use);
  return reserve(1);
}

Operand Generator::stored_operand(const Expression& value) {
  const Operand direct = value.is_literal() ? emitter_.value_operand(value.as<Literal>()) : Operand{};
  return direct.kind != Operand::Kind::none ? direct : register_operand(in_register(value));
}

// Takes `count` values, which may be open_count, from a call or `...`.
void Generator::push_many(const Expression& expression, int count) {
  const int base = first_free_;
  if (expression.kind == ExpressionKind::call) {
    const auto& call = expression.as<Call>();
    emitter_.call(base, prepare_call(call, evaluate_left(call), base), count);
  } else {
    code_.at_line(expression.line);
    emitter_.varargs(base, count);
  }
  code_.at(expression.used_at);
  require_registers(base + std::max(count, 1));
  first_free_ = base + std::max(count, 0);
}

// Pushes a list with all the values of its last item. Returns their number, or open_count.
int Generator::push_all(const Expression* first) {
  int count = 0;
  for (const Expression* item = first; item != nullptr; item = item->next, ++count) {
    if (item->next == nullptr && item->has_many_values()) {
      push_many(*item, open_count);
      return open_count;
    }
    push(*item);
  }
  return count;
}

// Pushes a list and makes it `count` values long, or leaves it longer.
void Generator::push_exactly(const ExpressionList& values, int count) {
  const int end = first_free_ + count;
  for (const Expression* item = values.first; item != nullptr; item = item->next) {
    if (item == values.last && item->has_many_values()) return push_many(*item, std::max(end - first_free_, 0));
    push(*item);
  }
  if (const int missing = end - first_free_; missing > 0) load_nil(reserve(missing), missing);
}

// Evaluates the left operand of `link`. If that is a chain, its running value stays in the first free register.
Operand Generator::evaluate_left(const Link& link) {
  const Link* current = &link;
  while (current->left->is_link()) current = &current->left->as<Link>();

  const int base = first_free_;
  Operand left = start_chain(*current);
  for (; current != &link; current = &current->next->as<Link>()) {
    apply(*current, left, base, base, current->used_at);
    first_free_ = base;
    code_.at(current->used_at);
    left = register_operand(reserve(1));
  }
  return left;
}

// The left operand of the first link of a chain. A number in arithmetic gives no operand yet: it has no effects, so
// it can wait and need not hold a register while the right side is computed.
Operand Generator::start_chain(const Link& link) {
  const Expression& left = *link.left;
  if (left.kind == ExpressionKind::upvalue && link.kind == ExpressionKind::index && !left.is_parenthesized) {
    const int upvalue = left.as<VariableUse>().slot;
    if (!emitter_.indexes_only_environment || upvalue == environment_capture) return {Operand::Kind::upvalue, upvalue};
  }
  if (left.is_literal() && link.operation != Operation::invalid) {
    if (left.is_number() && link.kind == ExpressionKind::arithmetic) return {};
    const Operand direct = emitter_.binary_operand(link.operation, Emitter::Side::left, left.as<Literal>(), {});
    if (direct.kind != Operand::Kind::none) return direct;
  }
  return register_operand(in_register(left));
}

// Completes `link`, whose left operand is evaluated. `base` was the first free register before that.
void Generator::apply(const Link& link, Operand left, int base, int target, Position use) {
  switch (link.kind) {
    case ExpressionKind::index: {
      if (left == absent_table_) {
        const int key = in_register(*link.right);
        code_.at_line(link.line);
        return emitter_.get_vararg(target, key);
      }
      const Place place = locate(left, *link.right);
      code_.at_line(link.line);
      emitter_.get(target, place.holder, place.key);
      break;
    }
    case ExpressionKind::arithmetic: {
      const OperandPair operands = binary_operands(link, left);
      code_.at_line(link.line);
      emitter_.arithmetic(link.operation, target, operands.left, operands.right);
      break;
    }
    case ExpressionKind::comparison: {
      const CodeLabel if_true = code_.make_label();
      compare(link, left, true);
      jump(if_true);
      load_outcome(target, code_.make_label(), if_true, use);
      break;
    }
    default: emitter_.call(base, prepare_call(link.as<Call>(), left, base), 1); deliver(base, target, use);
  }
}

// Evaluates a key. An upvalue that cannot be indexed in place is read after the key's effects, like one that can.
Generator::Place Generator::locate(Operand table, const Expression& key) {
  Operand key_operand = !key.is_literal()                      ? register_operand(in_register(key))
                        : table.kind == Operand::Kind::upvalue ? emitter_.upvalue_key_operand(key.as<Literal>())
                                                               : emitter_.key_operand(key.as<Literal>());
  if (table.kind == Operand::Kind::upvalue && !emitter_.can_index_upvalue(key_operand)) {
    code_.at(key.used_at);
    const int copy = reserve(1);
    emitter_.get_upvalue(copy, table.index);
    table = register_operand(copy);
  }
  if (key_operand.kind == Operand::Kind::none) key_operand = register_operand(push(key));
  return {table, key_operand};
}

Generator::OperandPair Generator::binary_operands(const Link& link, Operand left) {
  const auto is_missing = [](Operand operand) { return operand.kind == Operand::Kind::none; };
  Operand right = link.right->is_literal() ? Operand{} : register_operand(in_register(*link.right));
  if (is_missing(left)) {
    left = emitter_.binary_operand(link.operation, Emitter::Side::left, link.left->as<Literal>(), right);
  }
  if (is_missing(right)) {
    right = emitter_.binary_operand(link.operation, Emitter::Side::right, link.right->as<Literal>(), left);
  }
  if (is_missing(right)) right = register_operand(push(*link.right));
  if (is_missing(left)) left = register_operand(push(*link.left, link.right->used_at));
  return {left, right};
}

// Puts the function in `base` and its arguments above it. Returns their number, or open_count.
int Generator::prepare_call(const Call& call, Operand left, int base) {
  const bool is_method = call.right != nullptr;
  first_free_ = base;
  code_.at(call.left->used_at);
  reserve(is_method ? 2 : 1);
  if (is_method) {
    const Operand name = emitter_.method_operand(call.right->as<Literal>());
    emitter_.get_method(base, left.index,
                        name.kind != Operand::Kind::none ? name : register_operand(push(*call.right)));
    first_free_ = base + 2;
  } else {
    deliver(left.index, base, call.left->used_at);
  }

  const int count = push_all(call.arguments);
  code_.at_line(call.line);
  return is_method && count != open_count ? count + 1 : count;
}

// Stock Lua may collect garbage here, and takes the registers above the new closure for dead.
void Generator::evaluate_closure(const Closure& closure, int target, Position use) {
  code_.at(closure.end);
  const int made = reserve(1);
  if (made != target && rule::assigns_closure_as_it_is_made(dialect_)) {
    const bool has_upvalues = closure.proto->captures.size() > environment_capture + 1;
    if (has_upvalues) use.line = closure.end.line;
    code_.at_line(use.line);
  }
  emitter_.closure(made, add_child(closure.proto), *closure.proto);
  deliver(made, target, use);
}

void Generator::evaluate_concatenation(const Compound& concatenation, int target, Position use) {
  const int first = first_free_;
  for (const Expression* operand = concatenation.first; operand != nullptr; operand = operand->next) push(*operand);
  code_.at_line(concatenation.line);
  deliver(emitter_.concatenate(target, first, first_free_ - first), target, use);
}

// Builds the table in the first free register. List items gather above it until a batch is full.
// For a field such as `[1] = x` whose key is that of a list item in a register: which of those it is, from 1. Otherwise
// 0.
int Generator::item_position(const TableField& field, int stored, int waiting) {
  if (field.key == nullptr || field.key->kind != ExpressionKind::floating) return 0;
  const double key = field.key->as<Literal>().floating;
  return key > stored && key <= stored + waiting && key == static_cast<int>(key) ? static_cast<int>(key) - stored : 0;
}

void Generator::construct_table(const TableConstructor& constructor) {
  code_.at(constructor.start);
  const int table = reserve(1);
  emitter_.new_table(table, constructor.list_size, constructor.keyed_size);

  const int batch_size = emitter_.batch_size(first_free_);
  int stored = 0;
  int waiting = 0;
  FieldReader fields(constructor, *packed_fields_);
  while (const TableField* field = fields.next()) {
    if (const int position = rule::overwrites_list_items(dialect_) ? item_position(*field, stored, waiting) : 0) {
      evaluate(*field->value, table + position, field->value->used_at);
    } else if (field->key != nullptr) {
      store(locate(register_operand(table), *field->key), *field->value);
    } else if (fields.is_at_end() && field->value->has_many_values()) {
      push_many(*field->value, open_count);
      waiting = open_count;
      break;
    } else {
      push(*field->value);
      if (++waiting == batch_size) {
        emitter_.set_list(table, stored, waiting);
        stored += std::exchange(waiting, 0);
      }
    }
    first_free_ = table + 1 + waiting;
  }
  code_.at(constructor.end);
  if (waiting != 0) emitter_.set_list(table, stored, waiting);
}

}  // namespace perigee::front_end
