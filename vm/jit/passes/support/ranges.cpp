#include "vm/jit/passes/support/ranges.h"

#include <algorithm>
#include <bit>
#include <climits>

#include "vm/jit/passes/support/counters.h"

namespace perigee::jit {
namespace {

Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

// Arithmetic wraps around, so a result that may overflow can be anything.
Interval unless_overflowing(std::initializer_list<__int128_t> extremes) {
  const auto [low, high] = std::minmax(extremes);
  if (low < INT64_MIN || high > INT64_MAX) return {};
  return {static_cast<std::int64_t>(low), static_cast<std::int64_t>(high)};
}

Interval product_of(Interval a, Interval b) {
  const __int128_t low = a.low;
  const __int128_t high = a.high;
  return unless_overflowing({low * b.low, low * b.high, high * b.low, high * b.high});
}

Interval with_bits(int count) { return {0, static_cast<std::int64_t>((std::uint64_t{1} << count) - 1)}; }

Interval with_signed_bits(int count) { return {~with_bits(count - 1).high, with_bits(count - 1).high}; }

// How many bits each number of the interval needs, with its sign.
int signed_bits_of(Interval value) {
  const auto magnitude = static_cast<std::uint64_t>(std::max(value.high, ~value.low));
  return static_cast<int>(std::bit_width(magnitude)) + 1;
}

Interval of_shift(Op op, Interval value, Interval distance) {
  constexpr int longest = 62;  // for which the factor is an integer
  if (distance.low != distance.high || distance.low < 0 || distance.low > longest + 1)
    return op == Op::shift_right && value.is_natural() ? Interval{0, value.high} : Interval();
  const int bits = static_cast<int>(distance.low);
  if (op == Op::shift_left) {
    const std::int64_t factor = std::int64_t{1} << std::min(bits, longest);
    return bits <= longest ? product_of(value, {factor, factor}) : Interval();
  }
  if (op == Op::shift_right_signed || value.is_natural()) return {value.low >> bits, value.high >> bits};
  return bits != 0 ? with_bits(64 - bits) : value;
}

Interval of_arithmetic(Op op, Interval a, Interval b) {
  switch (op) {
    case Op::add: return unless_overflowing({__int128_t{a.low} + b.low, __int128_t{a.high} + b.high});
    case Op::subtract: return unless_overflowing({__int128_t{a.low} - b.high, __int128_t{a.high} - b.low});
    case Op::multiply: return product_of(a, b);
    case Op::multiply_high: return a.is_natural() ? Interval{0, a.high} : Interval();
    case Op::floor_modulo: return b.low > 0 ? Interval{0, b.high - 1} : Interval();
    case Op::bit_and:
      if (!a.is_natural() && !b.is_natural()) return with_signed_bits(signed_bits_of(hull(a, b)));
      return {0, std::min(a.is_natural() ? a.high : INT64_MAX, b.is_natural() ? b.high : INT64_MAX)};
    case Op::bit_or:
    case Op::bit_xor:
      if (!a.is_natural() || !b.is_natural()) return with_signed_bits(signed_bits_of(hull(a, b)));
      return with_bits(static_cast<int>(std::bit_width(static_cast<std::uint64_t>(a.high | b.high))));
    case Op::shift_left:
    case Op::shift_right:
    case Op::shift_right_signed: return of_shift(op, a, b);
    case Op::sign_extend: return signed_bits_of(a) <= b.low ? a : with_signed_bits(static_cast<int>(b.low));
    case Op::rotate_right_32: return with_bits(32);
    default: return {};
  }
}

// For the variable of a `for` whose step is a positive constant: the limit that it stays within, or null. Such a loop
// goes on only if the variable is not past the limit, and the distance between the two is at least one step.
const Node* limit_of_stepping(const Node& phi) {
  const Node* next = phi.inputs.back();
  if (phi.inputs.size() != 2 || next->op != Op::add || next->inputs[0] != &phi) return nullptr;
  const Node* step = next->inputs[1];
  if (!step->is_constant() || step->value() <= 0) return nullptr;
  for (const Block* block = phi.block->predecessors[1]; block->predecessors.size() == 1;
       block = block->predecessors[0]) {
    const Block* from = block->predecessors[0];
    const Node* branch = from->terminator();
    if (branch->op != Op::branch || branch->test.relation != Relation::below || branch->inputs[1] != step) continue;
    const Node* distance = branch->inputs[0];
    const bool has_room = (block == from->successors[0]) == branch->test.is_negated;
    if (!has_room || distance->op != Op::subtract || distance->inputs[1] != &phi) continue;
    const auto keeps_within = [&](const Node* node) {
      return node->op == Op::guard && node->test.relation == Relation::less && node->test.is_negated &&
             node->inputs[0] == distance->inputs[0] && node->inputs[1] == &phi;
    };
    if (std::ranges::any_of(from->nodes, keeps_within)) return distance->inputs[0];
  }
  return nullptr;
}

}  // namespace

Ranges::Ranges(Graph& graph) : intervals_(graph.nodes.size(), graph.pool) {
  const LoopForest forest(graph);
  for (const Block* block : graph.order) {
    graph.budget.spend(block->nodes.size());
    if (!block->is_loop_head) {
      for (const Node* phi : block->phis) {
        Interval& own = intervals_[phi->id] = of(phi->inputs[0]);
        for (const Node* input : phi->inputs) own = hull(own, of(input));
      }
    } else if (const std::optional<Counter> counter = find_counter(forest, *forest.innermost(block))) {
      const Interval first = of(counter->first);
      const Interval both = hull(first, of(counter->limit));
      intervals_[counter->phi->id] =
          counter->step > 0 ? Interval{first.low, both.high} : Interval{both.low, first.high};
    }
    if (block->is_loop_head) bound_variables(*block);
    for (const Node* node : block->nodes) {
      if (node->rep == Rep::word) intervals_[node->id] = of_result(*node);
    }
  }
}

// What a back edge brings has no interval yet. But the operation that makes it may bound it whatever its operands are,
// as a mask does.
void Ranges::bound_variables(const Block& head) {
  for (const Node* phi : head.phis) {
    Interval all = of(phi->inputs[0]);
    for (const Node* input : phi->inputs.subspan(1)) all = hull(all, of_any_operands(*input, *phi, deepest_look_ahead));
    if (const Node* limit = limit_of_stepping(*phi))
      all = {of(phi->inputs[0]).low, hull(of(phi->inputs[0]), of(limit)).high};
    Interval& own = intervals_[phi->id];
    own = {std::max(own.low, all.low), std::min(own.high, all.high)};
  }
}

Interval Ranges::of_any_operands(const Node& node, const Node& variable, int depth) const {
  if (&node == &variable) return of(variable.inputs[0]);  // it is passed on unchanged
  if (node.is_constant() || node.op == Op::load) return node.is_constant() ? of(&node) : of_result(node);
  if (depth == 0 || node.rep != Rep::word) return {};
  if (node.op == Op::phi && node.inputs.size() == 2) {
    return hull(of_any_operands(*node.inputs[0], variable, depth - 1),
                of_any_operands(*node.inputs[1], variable, depth - 1));
  }
  return info_of(node.op).inputs == Inputs::two_words ? of_result(node) : Interval();
}

Interval Ranges::of_result(const Node& node) const {
  if (node.op == Op::load)
    return node.width != Width::word ? with_bits(static_cast<int>(node.width) * CHAR_BIT) : Interval();
  if (node.op == Op::select) return hull(of(node.inputs[2]), of(node.inputs[3]));
  if (info_of(node.op).inputs != Inputs::two_words) return {};
  return of_arithmetic(node.op, of(node.inputs[0]), of(node.inputs[1]));
}

std::optional<bool> Ranges::outcome_of(Check check) const {
  const Interval left = of(check.left.node);
  const Interval right = of(check.right.node);
  const Relation relation = check.test.relation;
  std::optional<bool> holds;
  if (relation == Relation::equal) {
    if (left.high < right.low || right.high < left.low) holds = false;
  } else if (relation == Relation::less || (relation == Relation::below && left.is_natural() && right.is_natural())) {
    if (left.high < right.low) holds = true;
    if (left.low >= right.high) holds = false;
  }
  return holds ? std::optional(*holds != check.test.is_negated) : std::nullopt;
}

}  // namespace perigee::jit
