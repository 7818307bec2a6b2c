// Simplifies arithmetic by the ranges of its operands. It removes a mask that clears no bit, as after a byte is read or
// a checksum is shifted, and the correction for a negative dividend in `//` and `%`.
#include <bit>

#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/ranges.h"

namespace perigee::jit {
namespace {

// What the node always equals, or null.
Node* simpler_form(Graph& graph, const Ranges& ranges, const Node& node) {
  if (node.op == Op::shift_right || node.op == Op::shift_right_signed) {
    const Interval result = ranges.of(&node);
    return result.low == result.high ? graph.constant(result.low) : nullptr;
  }
  if (node.op == Op::sign_extend) {
    const Interval value = ranges.of(node.inputs[0]);
    const std::int64_t limit = std::int64_t{1} << (node.inputs[1]->value() - 1);
    return value.low >= -limit && value.high < limit ? node.inputs[0] : nullptr;
  }
  if (node.op != Op::bit_and && node.op != Op::bit_xor) return nullptr;
  const Interval value = ranges.of(node.inputs[0]);
  const Interval other = ranges.of(node.inputs[1]);
  if (other.low != other.high) return nullptr;
  if (node.op == Op::bit_xor) return other.low == 0 ? node.inputs[0] : nullptr;
  const int kept_bits = std::countr_one(static_cast<std::uint64_t>(other.low));
  const int used_bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(value.high)));
  return value.is_natural() && used_bits <= kept_bits ? node.inputs[0] : nullptr;
}

}  // namespace

void passes::arithmetic_narrowing(Graph& graph) {
  const Ranges ranges(graph);
  std::size_t removed = 0;
  for (Block* block : graph.order) {
    removed += std::erase_if(block->nodes, [&](Node* node) {
      node->replacement = simpler_form(graph, ranges, *node);
      return node->replacement != nullptr;
    });
  }
  if (removed != 0) resolve_replacements(graph);
}

}  // namespace perigee::jit
