// The part of the Reducer for pure operations: constant folding, algebraic simplification and common subexpressions.
#include <algorithm>
#include <bit>
#include <cmath>

#include "compiler/bytecode/arithmetic.h"
#include "vm/jit/ir/reducer.h"

namespace perigee::jit {
namespace {

// On the bits of constants. Nothing for an operation that is not worth folding.
std::optional<std::int64_t> fold(Op op, std::int64_t a, std::int64_t b) {
  const auto x = std::bit_cast<double>(a);
  const auto y = std::bit_cast<double>(b);
  const auto bits = [](double number) { return std::bit_cast<std::int64_t>(number); };
  switch (op) {
    case Op::add: return wrapping_add(a, b);
    case Op::subtract: return wrapping_subtract(a, b);
    case Op::multiply: return wrapping_multiply(a, b);
    case Op::multiply_high:
      return static_cast<std::int64_t>(__uint128_t{static_cast<std::uint64_t>(a)} * static_cast<std::uint64_t>(b) >>
                                       64);
    case Op::bit_and: return a & b;
    case Op::bit_or: return a | b;
    case Op::bit_xor: return a ^ b;
    case Op::shift_left: return shift_left(a, b & 63);
    case Op::shift_right: return shift_right(a, b & 63);
    case Op::shift_right_signed: return a >> (b & 63);
    case Op::sign_extend: return shift_left(a, 64 - b) >> (64 - b);
    case Op::rotate_right:
      return static_cast<std::int64_t>(std::rotr(static_cast<std::uint64_t>(a), static_cast<int>(b)));
    case Op::rotate_right_32: return std::rotr(static_cast<std::uint32_t>(a), static_cast<int>(b));
    case Op::byte_swap: return static_cast<std::int64_t>(__builtin_bswap64(static_cast<std::uint64_t>(a)));
    case Op::float_to_single: return std::bit_cast<std::uint32_t>(static_cast<float>(x));
    case Op::single_to_float: return bits(std::bit_cast<float>(static_cast<std::uint32_t>(a)));
    case Op::float_add: return bits(x + y);
    case Op::float_subtract: return bits(x - y);
    case Op::float_multiply: return bits(x * y);
    case Op::float_divide: return bits(x / y);
    case Op::float_absolute: return bits(std::fabs(x));
    case Op::float_negate: return bits(-x);
    case Op::float_floor: return bits(std::floor(x));
    case Op::float_ceil: return bits(std::ceil(x));
    case Op::integer_to_float: return bits(static_cast<double>(a));
    case Op::bits_to_float:
    case Op::float_to_bits: return a;
    default: return std::nullopt;
  }
}

bool holds_for(Relation relation, std::int64_t left, std::int64_t right) {
  switch (relation) {
    case Relation::equal: return left == right;
    case Relation::less: return left < right;
    case Relation::below: return static_cast<std::uint64_t>(left) < static_cast<std::uint64_t>(right);
    case Relation::disjoint: return (left & right) == 0;
    case Relation::float_equal: return std::bit_cast<double>(left) == std::bit_cast<double>(right);
    case Relation::float_less: return std::bit_cast<double>(left) < std::bit_cast<double>(right);
    case Relation::float_less_equal: break;
  }
  return std::bit_cast<double>(left) <= std::bit_cast<double>(right);
}

// For a comparison of a constant with a tag of which only some values are possible.
std::optional<bool> holds_for_tags(Relation relation, const Node* left, const Node* right) {
  const bool is_tag_left = right->is_constant();
  TagSet tags = (is_tag_left ? left : right)->tags;
  const Node* other = is_tag_left ? right : left;
  if (tags == TagSet::all() || !other->is_constant()) return std::nullopt;
  std::optional<bool> result;
  for (; !tags.empty(); tags.remove(tags.first())) {
    const auto tag = static_cast<std::int64_t>(tags.first());
    const bool holds = holds_for(relation, is_tag_left ? tag : other->value(), is_tag_left ? other->value() : tag);
    if (result.value_or(holds) != holds) return std::nullopt;
    result = holds;
  }
  return result;
}

}  // namespace

std::optional<bool> evaluate(Check check) {
  const Node* left = check.left.node;
  const Node* right = check.right.node;
  const Relation relation = check.test.relation;
  std::optional<bool> holds;
  if (left->is_constant() && right->is_constant()) {
    holds = holds_for(relation, left->value(), right->value());
  } else if (compares_floats(relation)) {
    return std::nullopt;
  } else if (left == right && relation != Relation::disjoint) {
    holds = relation == Relation::equal;
  } else if ((left->is_new_object() || left->is_virtual()) && right->is_constant()) {
    if (relation == Relation::equal || right->is(1)) holds = false;  // a new object is neither an old one nor null
  } else {
    holds = holds_for_tags(relation, left, right);
  }
  return holds ? std::optional(*holds != check.test.is_negated) : std::nullopt;
}

Node* Reducer::compute(Op op, Node* input) { return simplify(op, input, nullptr); }

Node* Reducer::compute(Op op, Term left_term, Term right_term) {
  Node* left = constant(left_term);
  Node* right = constant(right_term);
  if (left->is_constant() && is_commutative(op)) std::swap(left, right);
  // An addition has the shorter latency.
  constexpr auto two = std::bit_cast<std::int64_t>(2.0);
  if (op == Op::float_multiply && (left->is(two) || right->is(two))) {
    Node* doubled = left->is(two) ? right : left;
    return simplify(Op::float_add, doubled, doubled);
  }
  if (!right->is_constant() || left->is_constant()) return simplify(op, left, right);

  const auto bits = static_cast<std::uint64_t>(right->value());
  switch (op) {
    case Op::subtract: return compute(Op::add, left, wrapping_subtract(0, right->value()));
    case Op::add:
      // Across blocks this would keep both the sum and its start in registers.
      if (left->op == Op::add && left->inputs[1]->is_constant() && left->block == at_.block)
        return compute(Op::add, left->inputs[0], wrapping_add(left->inputs[1]->value(), right->value()));
      [[fallthrough]];
    case Op::bit_or:
    case Op::bit_xor:
    case Op::shift_left:
    case Op::shift_right:
    case Op::shift_right_signed:
      if (bits == 0) return left;
      break;
    case Op::multiply:
      if (std::has_single_bit(bits)) return compute(Op::shift_left, left, std::countr_zero(bits));
      break;
    case Op::float_divide: {
      // Dividing by a power of two is multiplying by its exact reciprocal.
      constexpr std::uint64_t fraction_bits = (std::uint64_t{1} << 52) - 1;
      const auto divisor = std::bit_cast<double>(bits);
      if ((bits & fraction_bits) == 0 && std::isnormal(divisor) && std::isnormal(1 / divisor))
        return compute(Op::float_multiply, left, float_constant(1 / divisor));
      break;
    }
    default: break;
  }
  return simplify(op, left, right);
}

// Folds the operation, or finds it done already, or adds it. `right` may be null.
Node* Reducer::simplify(Op op, Node* left, Node* right) {
  if (left->is_constant() && (right == nullptr || right->is_constant())) {
    if (const auto folded = fold(op, left->value(), right != nullptr ? right->value() : 0))
      return info_of(op).result == Rep::word ? constant(*folded) : float_constant(std::bit_cast<double>(*folded));
  }
  const Question question{left, right, 0, op, 0};
  if (Node* known = at_.facts.recall(question)) return known;
  return remember(question, right != nullptr ? emit(op, {left, right}) : emit(op, {left}));
}

Node* Reducer::to_exact_integer(Node* number) {
  if (number->is_constant()) {
    if (const auto whole = exact_integer(std::bit_cast<double>(number->value()))) return constant(*whole);
  }
  const Question question{number, nullptr, 0, Op::float_to_integer, 0};
  if (Node* known = at_.facts.recall(question)) return known;
  return remember(question, emit(Op::float_to_integer, {number}));
}

Node* Reducer::choose(Check check, Node* if_true, Node* if_false) {
  if (if_true == if_false) return if_true;
  if (check.test.is_negated) return choose(!check, if_false, if_true);
  const Question question{check.left.node, check.right.node, std::int64_t{if_true->id} << 32 | if_false->id, Op::select,
                          static_cast<std::uint8_t>(check.test.relation)};
  if (Node* known = at_.facts.recall(question)) return known;
  Node* node = emit(Op::select, {check.left.node, check.right.node, if_true, if_false});
  node->test = check.test;
  node->tags = if_true->tags | if_false->tags;
  return remember(question, node);
}

Node* Reducer::as_word(Node* payload) {
  if (payload->op == Op::bits_to_float) return payload->inputs[0];
  return payload->rep == Rep::floating ? compute(Op::float_to_bits, payload) : payload;
}

Node* Reducer::as_float(Node* payload) {
  if (payload->op == Op::float_to_bits) return payload->inputs[0];
  return payload->rep == Rep::floating ? payload : compute(Op::bits_to_float, payload);
}

}  // namespace perigee::jit
