// Dead code elimination, by marking from the nodes that have effects.
#include <algorithm>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {

void remove_dead_nodes(Graph& graph) {
  std::vector<Node*> needed;
  for (Node* node : graph.nodes) {
    if (has_effect(node->op)) needed.push_back(node);
  }
  while (!needed.empty()) {
    Node* node = needed.back();
    needed.pop_back();
    for_each_use(*node, [&](Node* input) {
      if (input->use_count++ == 0 && !has_effect(input->op)) needed.push_back(input);
    });
  }
  const auto is_dead = [](const Node* node) { return node->use_count == 0 && !has_effect(node->op); };
  for (Block& block : graph.blocks) {
    std::erase_if(block.phis, is_dead);
    std::erase_if(block.nodes, is_dead);
  }
}

}  // namespace perigee::jit
