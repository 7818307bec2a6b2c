// Constants and pure operations.
#include <algorithm>
#include <bit>

#include "compiler/bytecode/arithmetic.h"
#include "vm/jit/builder/emitter.h"

namespace perigee::jit {
namespace {

bool is_commutative(Op op) { return op == Op::add || op == Op::multiply || (op >= Op::bit_and && op <= Op::bit_xor); }

Rep rep_of(Op op) {
  return (op >= Op::float_add && op <= Op::integer_to_float) || op == Op::bits_to_float ? Rep::floating : Rep::word;
}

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
    case Op::bit_and:
    case Op::float_and: return a & b;
    case Op::bit_or: return a | b;
    case Op::bit_xor:
    case Op::float_xor: return a ^ b;
    case Op::shift_left: return shift_left(a, b & 63);
    case Op::shift_right: return shift_right(a, b & 63);
    case Op::shift_right_signed: return a >> (b & 63);
    case Op::float_add: return bits(x + y);
    case Op::float_subtract: return bits(x - y);
    case Op::float_multiply: return bits(x * y);
    case Op::float_divide: return bits(x / y);
    case Op::integer_to_float: return bits(static_cast<double>(a));
    case Op::bits_to_float:
    case Op::float_to_bits: return a;
    default: return std::nullopt;
  }
}

}  // namespace

Emitter::Emitter(State& runtime, Graph& built, Code& compiled)
    : state(runtime),
      graph(built),
      code(compiled),
      pool(runtime.engine_memory),
      path(pool),
      state_node_(graph.add_node(Op::state, Rep::word)),
      base_node_(graph.add_node(Op::base, Rep::word)),
      words_(pool),
      floats_(pool) {
  path.block = graph.add_block(1);
}

Node* Emitter::append(Op op, Rep rep, std::span<Node* const> inputs) {
  Node* node = graph.add_node(op, rep, inputs);
  node->block = path.block;
  node->place = place;
  return path.block->nodes.emplace_back(node);
}

Node* Emitter::constant(std::int64_t value) {
  Node*& node = static_cast<std::uint64_t>(value) < small_words_.size() ? small_words_[value] : words_[value];
  if (node == nullptr) {
    node = graph.add_node(Op::constant, Rep::word);
    node->value = value;
    if (static_cast<std::uint64_t>(value) < tag_count) node->tags = {static_cast<Tag>(value)};
  }
  return node;
}

Node* Emitter::float_constant(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  Node*& node = floats_[bits];
  if (node == nullptr) {
    node = graph.add_node(Op::constant, Rep::floating);
    node->value = bits;
  }
  return node;
}

Node* Emitter::object_constant(Object* object) {
  if (object != nullptr) code.assumptions.objects.push_back(object);
  return address_constant(object);
}

Boxed Emitter::constant_value(Value value) {
  if (!has_payload(value.tag)) return {constant(value.tag)};
  if (value.is_float()) return {constant(value.tag), float_constant(value.as_float())};
  return {constant(value.tag),
          value.is_collectable() ? object_constant(value.as_object()) : constant(value.as_integer())};
}

bool Emitter::fits(Tag tag, const Node* payload) const {
  if (payload == nullptr || !has_payload(tag) || tag == Tag::floating) return true;
  if (payload->rep == Rep::floating) return false;
  if (!payload->is_constant() || tag < Tag::short_string) return true;
  const std::vector<Object*>& objects = code.assumptions.objects;
  return std::find(objects.rbegin(), objects.rend(), payload->as<Object>()) != objects.rend() &&
         payload->as<Object>()->kind == static_cast<ObjectKind>(tag);
}

Node* Emitter::link_constant(Link link) {
  Node* node = graph.add_node(Op::constant, Rep::word);
  node->value = static_cast<std::int64_t>(link.word());
  return node;
}

Node* Emitter::compute(Op op, Node* left, Node* right) {
  if (right != nullptr && left->is_constant() && is_commutative(op)) std::swap(left, right);
  if (left->is_constant() && (right == nullptr || right->is_constant())) {
    if (const auto folded = fold(op, left->value, right != nullptr ? right->value : 0)) {
      return rep_of(op) == Rep::word ? constant(*folded) : float_constant(std::bit_cast<double>(*folded));
    }
  }
  if (Node* simpler = simplify(op, left, right)) return simpler;

  const Fact::Question question{left, right, 0, op, 0};
  if (Node* known = recall(question)) return known;
  Node* node = right != nullptr ? append(op, rep_of(op), {left, right}) : append(op, rep_of(op), {left});
  remember(question, node);
  return node;
}

Node* Emitter::simplify(Op op, Node* left, Node* right) {
  if (op == Op::bits_to_float && left->op == Op::float_to_bits) return left->inputs[0];
  if (op == Op::float_to_bits && left->op == Op::bits_to_float) return left->inputs[0];
  if (right == nullptr || !right->is_constant()) return nullptr;
  const auto bits = static_cast<std::uint64_t>(right->value);
  switch (op) {
    case Op::subtract: return compute(Op::add, left, wrapping_subtract(0, right->value));
    case Op::add:
      if (left->op == Op::add && left->inputs[1]->is_constant() && left->block == path.block) {
        return compute(Op::add, left->inputs[0], wrapping_add(left->inputs[1]->value, right->value));
      }
      [[fallthrough]];
    case Op::bit_or:
    case Op::bit_xor:
    case Op::shift_left:
    case Op::shift_right: return bits == 0 ? left : nullptr;
    case Op::multiply:
      return std::has_single_bit(bits) ? compute(Op::shift_left, left, std::countr_zero(bits)) : nullptr;
    case Op::float_divide: {
      // Dividing by a power of two is multiplying by its exact reciprocal.
      const auto divisor = std::bit_cast<double>(bits);
      const bool is_exact = bits << 12 == 0 && std::isnormal(divisor) && std::isnormal(1 / divisor);
      return is_exact ? compute(Op::float_multiply, left, float_constant(1 / divisor)) : nullptr;
    }
    default: return nullptr;
  }
}

Node* Emitter::select(Check check, Node* if_true, Node* if_false) {
  if (const std::optional<bool> holds = decide(check)) return *holds ? if_true : if_false;
  Node* node = append(Op::select, Rep::word, {check.left, check.right, if_true, if_false});
  node->test = check.test;
  node->tags = if_true->tags | if_false->tags;
  return node;
}

Node* Emitter::as_word(Node* payload) {
  return payload->rep == Rep::floating ? compute(Op::float_to_bits, payload) : payload;
}

Node* Emitter::as_float(Node* payload) {
  return payload->rep == Rep::floating ? payload : compute(Op::bits_to_float, payload);
}

}  // namespace perigee::jit
