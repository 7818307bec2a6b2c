// Removes the nodes that no effect depends on. It also counts the uses of the others and numbers them anew, for the
// back end.
#include <algorithm>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {

void passes::dead_code_elimination(Graph& graph) {
  List<Node*> needed(graph.pool);
  for (const Block* block : graph.order) {
    for (Node* node : block->nodes) {
      if (has_effect(node->op)) needed.push_back(node);
    }
  }
  while (!needed.empty()) {
    Node* node = needed.back();
    needed.pop_back();
    for_each_use(*node, [&](Node* input) {
      if (input->use_count++ == 0 && !has_effect(input->op)) needed.push_back(input);
    });
  }

  const auto is_dead = [](const Node* node) { return node->use_count == 0 && !has_effect(node->op); };
  std::erase_if(graph.nodes, [](const Node* node) { return node->block != nullptr || node->op == Op::phi; });
  for (Block* block : graph.order) {
    for (List<Node*>* nodes : {&block->phis, &block->nodes}) {
      std::erase_if(*nodes, is_dead);
      graph.nodes.insert(graph.nodes.end(), nodes->begin(), nodes->end());
    }
  }
  for (std::uint32_t id = 0; id < graph.nodes.size(); ++id) graph.nodes[id]->id = id;
}

}  // namespace perigee::jit
