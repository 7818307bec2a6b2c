// Generates the code for `and`, `or`, `not` and comparisons, as jumps and as values.
#include <utility>

#include "compiler/codegen/generator.h"

namespace perigee::front_end {

// Jumps to `exit` if the condition's truth is `when`, and falls through otherwise.
void Generator::branch(const Expression& condition, bool when, const Exit& exit, Position use) {
  const int base = first_free_;
  switch (condition.kind) {
    case ExpressionKind::and_:
    case ExpressionKind::or_: branch_on_chain(condition.as<Compound>(), when, exit, use); break;
    case ExpressionKind::not_:
      branch(*condition.as<Compound>().first, !when, {exit.label, exit.close_from}, use);
      break;
    case ExpressionKind::comparison:
      compare(condition.as<Link>(), evaluate_left(condition.as<Link>()), when);
      emitter_.jump(exit.label, exit.close_from);
      break;
    default: branch_on_value(condition, when, exit, use);
  }
  first_free_ = base;
}

// A true operand decides `or`, and a false one `and`. If that is not the outcome to jump on, it skips the rest.
void Generator::branch_on_chain(const Compound& chain, bool when, const Exit& exit, Position use) {
  const bool decisive = chain.kind == ExpressionKind::or_;
  const Exit decided = decisive == when ? exit : Exit{code_.make_label()};
  for (const Expression* operand = chain.first; operand != chain.last; operand = operand->next) {
    branch(*operand, decisive, decided);
  }
  branch(*chain.last, when, exit, use);
  if (decisive != when) code_.bind(decided.label);
}

void Generator::branch_on_value(const Expression& value, bool when, const Exit& exit, Position use) {
  if (value.is_literal() && value.is_truthy_literal() != when) return;

  const bool keeps_value = exit.value_target != no_register;
  if (keeps_value && value.is_literal()) {
    evaluate(value, exit.value_target, use);
    jump(exit.value_label);
    return;
  }

  const int source = in_register(value, use);
  code_.at(use);
  if (keeps_value && source != exit.value_target) {
    emitter_.test_and_set(exit.value_target, source, when);
  } else {
    emitter_.test(source, when);
  }
  emitter_.jump(keeps_value ? exit.value_label : exit.label, exit.close_from);
}

// Emits the test that precedes a jump, for a comparison whose left operand is evaluated.
void Generator::compare(const Link& comparison, Operand left, bool when) {
  OperandPair operands = binary_operands(comparison, left);
  if (comparison.is_mirrored) std::swap(operands.left, operands.right);
  code_.at_line(comparison.line);
  emitter_.compare(comparison.operation, operands.left, operands.right, when != comparison.is_negated);
}

// Walks down the last operands of `and`, `or` and `not`. Each earlier operand may decide the value: it then jumps to
// the end with the value in place, or, if the value is just true or false, to the code that loads that.
void Generator::evaluate_condition(const Expression& condition, int target, Position use) {
  const CodeLabel end = code_.make_label();
  const CodeLabel if_false = code_.make_label();
  const CodeLabel if_true = code_.make_label();

  const Expression* last = &condition;
  Position last_use = use;
  int negations = 0;
  for (; last->is_logical() || last->kind == ExpressionKind::not_; last = last->as<Compound>().last) {
    const auto& compound = last->as<Compound>();
    if (compound.kind == ExpressionKind::not_) {
      ++negations;
      last_use = compound.last->used_at;
      continue;
    }
    const bool decisive = compound.kind == ExpressionKind::or_;
    const bool outcome = decisive == (negations % 2 == 0);
    const Exit exit{outcome ? if_true : if_false, no_register, negations == 0 ? target : no_register, end};
    for (const Expression* operand = compound.first; operand != compound.last; operand = operand->next) {
      branch(*operand, decisive, exit);
    }
  }

  if (last->kind == ExpressionKind::comparison) {
    branch(*last, negations % 2 == 0, {if_true});
    load_outcome(target, if_false, if_true, use);
  } else {
    evaluate_negated(*last, negations, target, last_use);
    if (code_.is_used(if_false) || code_.is_used(if_true)) {
      code_.at(use);
      jump(end);
      load_outcome(target, if_false, if_true, use);
    }
  }
  code_.bind(end);
}

void Generator::evaluate_negated(const Expression& operand, int negations, int target, Position use) {
  if (negations == 0) return evaluate(operand, target, use);

  const bool keeps_truth = negations % 2 == 0;
  if (operand.is_literal()) {
    const bool is_true = operand.is_truthy_literal() == keeps_truth;
    return evaluate(Literal(is_true ? ExpressionKind::true_ : ExpressionKind::false_), target, use);
  }
  const int source = in_register(operand, use);
  code_.at(use);
  emitter_.unary(Operation::logical_not, target, source);
  if (keeps_truth) emitter_.unary(Operation::logical_not, target, target);
}

void Generator::load_outcome(int target, CodeLabel if_false, CodeLabel if_true, Position use) {
  code_.at(use);
  code_.bind(if_false);
  emitter_.load_false_and_skip(target);
  code_.bind(if_true);
  emitter_.load_literal(target, Literal(ExpressionKind::true_));
}

}  // namespace perigee::front_end
