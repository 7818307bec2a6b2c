// Simplifies arithmetic by the ranges of its operands. It removes a mask that clears no bit, as after a byte is read or
// a checksum is shifted, and the correction for a negative dividend in `//` and `%`.
//
// It also removes the extension of a 32-bit result whose upper half nothing looks at, as between two functions of
// `bit`.
#include <bit>

#include <algorithm>
#include <ranges>
#include <vector>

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

bool is_extension_of_half(const Node& node) { return node.op == Op::sign_extend && node.inputs[1]->is(32); }

// Whether the node's effect, or as much of its result as is needed, depends only on the low 32 bits of that input.
bool ignores_upper_half(const Node& node, std::size_t input, bool is_whole_result_needed) {
  switch (node.op) {
    case Op::sign_extend:
    case Op::rotate_right_32: return true;
    case Op::store:
      return input == node.inputs.size() - 1 && node.width != Width::word && (node.aliases & alias::c_memory) != 0;
    case Op::bit_and:
      return !is_whole_result_needed || (node.inputs[1]->is_constant() && node.inputs[1]->value() >> 32 == 0);
    case Op::shift_left: return !is_whole_result_needed && input == 0;
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::bit_or:
    case Op::bit_xor: return !is_whole_result_needed;
    default: return false;
  }
}

// Goes backward, so that each node comes after all its users. A phi needs its inputs whole.
bool remove_unseen_extensions(Graph& graph) {
  const auto has_one = [](const Block* block) {
    return std::ranges::any_of(block->nodes, [](const Node* node) { return is_extension_of_half(*node); });
  };
  if (std::ranges::none_of(graph.order, has_one)) return false;
  std::vector<bool> is_used(graph.nodes.size());
  std::vector<bool> is_needed_whole(graph.nodes.size());
  const auto need_whole = [&](const Node* node) { is_needed_whole[node->id] = is_used[node->id] = true; };
  for (const Block* block : graph.order) {
    for (const Node* phi : block->phis) std::ranges::for_each(phi->inputs, need_whole);
  }
  for (Block* block : graph.order | std::views::reverse) {
    for (Node* node : block->nodes | std::views::reverse) {
      if (!is_used[node->id] && !has_effect(node->op)) continue;
      if (node->exit != nullptr) for_each_node(*node->exit, need_whole);
      for (std::size_t index = 0; index < node->inputs.size(); ++index) {
        is_used[node->inputs[index]->id] = true;
        if (!ignores_upper_half(*node, index, is_needed_whole[node->id])) need_whole(node->inputs[index]);
      }
      if (is_extension_of_half(*node) && !is_needed_whole[node->id]) node->replacement = node->inputs[0];
    }
  }
  for (Block* block : graph.order)
    std::erase_if(block->nodes, [](const Node* node) { return node->replacement != nullptr; });
  return true;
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
  if (remove_unseen_extensions(graph)) resolve_replacements(graph);
}

}  // namespace perigee::jit
