// Leaves a sum to the side exits if nothing else needs it. In `list[i + 1]` the constant becomes part of the address,
// and only an exit would need the key itself.
#include <utility>
#include <vector>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {

void passes::exit_sums(Graph& graph) {
  std::vector<bool> is_input(graph.nodes.size());
  List<FrameState*> states(graph.pool);
  for (const Block* block : graph.order) {
    for (const List<Node*>* nodes : {&block->phis, &block->nodes}) {
      for (const Node* node : *nodes) {
        for (const Node* input : node->inputs) is_input[input->id] = true;
        if (node->exit != nullptr && (states.empty() || states.back() != node->exit)) states.push_back(node->exit);
      }
    }
  }
  for (const FrameState* state : states) {
    for (FrameState::Entry& entry : state->entries) {
      const Node* sum = entry.value.payload;
      if (sum == nullptr || sum->op != Op::add || is_input[sum->id] || !sum->inputs[1]->is_constant()) continue;
      if (!std::in_range<decltype(entry.addend)>(sum->inputs[1]->value())) continue;
      entry.value.payload = sum->inputs[0];
      entry.addend = static_cast<decltype(entry.addend)>(sum->inputs[1]->value());
    }
  }
}

}  // namespace perigee::jit
