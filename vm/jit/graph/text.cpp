// Prints a graph, for PERIGEE_JIT=dump.
#include <algorithm>
#include <array>

#include "vm/jit/graph/graph.h"

namespace perigee::jit {
namespace {

std::string name_of(const Node* node) {
  if (node == nullptr) return "-";
  if (node->op == Op::state || node->op == Op::base) return std::string(name_of(node->op));
  if (!node->is_constant()) return (node->is_virtual() ? 'o' : 'n') + std::to_string(node->id);
  return node->rep == Rep::floating ? std::to_string(std::bit_cast<double>(node->value)) : std::to_string(node->value);
}

std::string describe(const Node& node) {
  constexpr std::array<std::string_view, 7> relations = {"==", "<", "<u", "&0", "==f", "<f", "<=f"};
  std::string text = "  ";
  if (node.rep != Rep::none) text.append(name_of(&node)).append(" = ");
  text += name_of(node.op);
  if (node.op == Op::guard || node.op == Op::branch || node.op == Op::select) {
    text.append(node.test.is_negated ? " not " : " ").append(relations[static_cast<std::size_t>(node.test.relation)]);
  }
  for (const Node* input : node.inputs) text.append(" ").append(name_of(input));
  if (node.value != 0) text.append(" +").append(std::to_string(node.value));
  if (node.exit == nullptr) return text + '\n';
  const Function& function = *node.exit->function;
  const std::span<const std::int32_t> lines = function.proto->lines;
  text.append("  [line ").append(lines.empty() ? "?" : std::to_string(lines[function.proto_pc(node.exit->pc)]));
  for (const FrameState::Entry& entry : node.exit->entries) {
    text.append(" ").append(std::to_string(entry.slot)).append("=").append(name_of(entry.value.tag));
    text.append(":").append(name_of(entry.value.payload));
  }
  return text + "]\n";
}

}  // namespace

std::string to_text(const Graph& graph) {
  std::string text;
  const auto add = [&text](const Block& block) {
    text.append("block ").append(std::to_string(block.id)).append(block.is_loop_head ? " (loop)" : "").append(" from");
    for (const Block* predecessor : block.predecessors) text.append(" ").append(std::to_string(predecessor->id));
    text += " to";
    for (const Block* successor : block.successors) text.append(" ").append(std::to_string(successor->id));
    text += '\n';
    for (const Node* phi : block.phis) text += describe(*phi);
    for (const Node* node : block.nodes) text += describe(*node);
  };
  if (graph.order.empty()) std::ranges::for_each(graph.blocks, add);
  for (const Block* block : graph.order) add(*block);
  return text;
}

}  // namespace perigee::jit
