// In `list[i + 1]` the constant becomes part of the address, and only a side exit would need the key itself.
#include <utility>
#include <vector>

#include "vm/jit/passes/passes.h"

namespace perigee::jit {

void leave_sums_to_exits(Graph& graph) {
  std::vector<bool> is_input(graph.nodes.size());
  for (const Node* node : graph.nodes) {
    for (const Node* input : node->inputs) is_input[input->id] = true;
  }
  for (const Node* node : graph.nodes) {
    if (node->exit == nullptr) continue;
    for (FrameState::Entry& entry : node->exit->entries) {
      const Node* sum = entry.value.payload;
      if (sum == nullptr || sum->op != Op::add || is_input[sum->id] || !sum->inputs[1]->is_constant()) continue;
      if (!std::in_range<decltype(entry.addend)>(sum->inputs[1]->value())) continue;
      entry.value.payload = sum->inputs[0];
      entry.addend = static_cast<decltype(entry.addend)>(sum->inputs[1]->value());
    }
  }
}

}  // namespace perigee::jit
