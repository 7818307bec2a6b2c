// Constants and pure operations: constant folding, algebraic simplification and common subexpressions.
#include <algorithm>
#include <bit>
#include <cmath>

#include "compiler/bytecode/arithmetic.h"
#include "vm/jit/builder/core/builder.h"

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

}  // namespace

Builder::Builder(State& runtime, Graph& built, Code& compiled, Attempt& current_attempt)
    : state(runtime),
      graph(built),
      code(compiled),
      attempt(current_attempt),
      dependencies(current_attempt.options.dependencies),
      pool(runtime.engine_memory),
      stack(*this, path_, built.add_node(Op::base, Rep::word)),
      objects(*this, path_),
      hook_counter(*this, path_),
      samples(compiled, current_attempt.options.base, pool),
      path_(pool),
      state_node_(graph.add_node(Op::state, Rep::word)),
      words_(pool),
      floats_(pool) {
  path_.block = graph.add_block(1);
}

Node* Builder::append(Op op, Rep rep, std::span<Node* const> inputs, std::int64_t immediate) {
  Node* node = graph.add_node(op, rep, inputs);
  node->immediate = immediate;
  node->block = path_.block;
  node->place = path_.place;
  return path_.block->nodes.emplace_back(node);
}

Node* Builder::emit(Op op, std::initializer_list<Node*> inputs, std::int64_t immediate) {
  return append(op, info_of(op).result, inputs, immediate);
}

Node* Builder::unique_constant(std::int64_t value, Meaning meaning) {
  Node* node = graph.add_node(Op::constant, Rep::word);
  node->immediate = value;
  node->meaning = meaning;
  return node;
}

Node* Builder::constant(Term term) {
  if (term.node != nullptr) return term.node;
  const auto bits = static_cast<std::uint64_t>(term.number);
  Node*& node = bits < small_words_.size() ? small_words_[bits] : words_[term.number];
  if (node == nullptr) {
    node = unique_constant(term.number, Meaning::number);
    if (bits < tag_count) node->tags = {static_cast<Tag>(bits)};
  }
  return node;
}

Node* Builder::float_constant(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  Node*& node = floats_[bits];
  if (node == nullptr) {
    node = unique_constant(bits, Meaning::number);
    node->rep = Rep::floating;
  }
  return node;
}

Node* Builder::address_constant(std::uintptr_t address) {
  Node* node = constant(address);
  if (node->meaning == Meaning::number) node->meaning = Meaning::address;
  return node;
}

Node* Builder::object_constant(Object* object) {
  Node* node = constant(reinterpret_cast<std::uintptr_t>(object));
  if (object != nullptr && std::exchange(node->meaning, Meaning::object) != Meaning::object)
    dependencies.refer_to(object);
  return node;
}

Boxed Builder::constant_value(Value value) {
  if (!has_payload(value.tag)) return {constant(value.tag)};
  if (value.is_float()) return floating(*this, float_constant(value.as_float()));
  return boxed(*this, value.tag, value.is_collectable() ? object_constant(value.as_object()) : constant(value.bits));
}

bool Builder::fits(Tag tag, const Node* payload) const {
  if (payload == nullptr || !has_payload(tag) || tag == Tag::floating) return true;
  if (payload->rep == Rep::floating) return false;
  if (!payload->is_constant() || !TagSet{tag}.has_collectable()) return true;
  return payload->meaning == Meaning::object && payload->as<Object>()->kind == static_cast<ObjectKind>(tag);
}

Node* Builder::compute(Op op, Node* input) { return simplify(op, input, nullptr); }

Node* Builder::compute(Op op, Term left_term, Term right_term) {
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
      if (left->op == Op::add && left->inputs[1]->is_constant() && left->block == path_.block)
        return compute(Op::add, left->inputs[0], wrapping_add(left->inputs[1]->value(), right->value()));
      [[fallthrough]];
    case Op::bit_or:
    case Op::bit_xor:
    case Op::shift_left:
    case Op::shift_right:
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
Node* Builder::simplify(Op op, Node* left, Node* right) {
  if (left->is_constant() && (right == nullptr || right->is_constant())) {
    if (const auto folded = fold(op, left->value(), right != nullptr ? right->value() : 0))
      return info_of(op).result == Rep::word ? constant(*folded) : float_constant(std::bit_cast<double>(*folded));
  }
  const Fact::Question question{left, right, 0, op, 0};
  if (Node* known = recall(question)) return known;
  return remember(question, right != nullptr ? emit(op, {left, right}) : emit(op, {left}));
}

Node* Builder::exact_integer(Node* number) {
  if (number->is_constant()) {
    if (const auto whole = perigee::exact_integer(std::bit_cast<double>(number->value()))) return constant(*whole);
  }
  const Fact::Question question{number, nullptr, 0, Op::float_to_integer, 0};
  if (Node* known = recall(question)) return known;
  Node* node = emit(Op::float_to_integer, {number});
  node->exit = frame_state(ExitReason::wrong_guess);
  return remember(question, node);
}

Node* Builder::select(Check check, Term if_true, Term if_false) {
  if (const std::optional<bool> holds = decide(check)) return constant(*holds ? if_true : if_false);
  check = resolved(check);
  Node* node = emit(Op::select, {check.left.node, check.right.node, constant(if_true), constant(if_false)});
  node->test = check.test;
  node->tags = node->inputs[2]->tags | node->inputs[3]->tags;
  return node;
}

// The node is mapped to the first of them if it is any other, so that one comparison settles the matter.
Check Builder::is_one_of(Node* node, std::span<Node* const> constants) {
  Node* mapped = node;
  for (Node* other : constants.subspan(1)) {
    const Fact::Question question{mapped, other, constants[0]->value(), Op::select, 0};
    Node* known = recall(question);
    mapped = known != nullptr ? known : remember(question, select(is_equal(mapped, other), constants[0], mapped));
  }
  return is_equal(mapped, constants[0]);
}

Node* Builder::as_word(Node* payload) {
  if (payload->op == Op::bits_to_float) return payload->inputs[0];
  return payload->rep == Rep::floating ? compute(Op::float_to_bits, payload) : payload;
}

Node* Builder::as_float(Node* payload) {
  if (payload->op == Op::float_to_bits) return payload->inputs[0];
  return payload->rep == Rep::floating ? payload : compute(Op::bits_to_float, payload);
}

Node* Builder::current(Node* node) const {
  for (const auto& [old_node, new_node] : path_.replaced) {
    if (node == old_node) node = new_node;
  }
  return node;
}

Boxed Builder::current(Boxed value) const {
  return {current(value.tag), value.payload != nullptr ? current(value.payload) : nullptr};
}

void Builder::replace(Node* old_node, Node* new_node) {
  path_.replaced.emplace_back(old_node, new_node);
  for (Slot& each : path_.slots) {
    if (each.payload == old_node) each.payload = new_node;
    if (each.tag != old_node) continue;
    each.tag = new_node;
    if (each.is_stored) each.stored_tag = tag_of(new_node);
    if (!has_payload(*tag_of(new_node))) each.payload = nullptr;
  }
  for (const Fact*& fact : path_.facts) {
    if (fact->answer == old_node) fact = pool.make<Fact>(fact->question, new_node, fact->aliases, fact->serial);
  }
}

}  // namespace perigee::jit
