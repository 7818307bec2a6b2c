// Has code of a lower tier count its entries and the iterations of its loops, and exit when it is hot enough for the
// next tier.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/frame_states.h"

namespace perigee::jit {

void passes::run_counting(Graph& graph) {
  if (graph.run_counter == nullptr) return;
  Editor editor(graph);
  Node* counter = graph.unique_constant(reinterpret_cast<std::intptr_t>(graph.run_counter), Meaning::address);
  const auto count = [&](FrameState* state) {
    editor.append_access(Op::count_down, Rep::none, {.start = counter, .label = "runs"}, graph.constant(1))->exit =
        state;
  };

  // The entry's checkpoint comes after its checks.
  bool has_counted_entry = false;
  for (Node* node : editor.rewrite(&graph.blocks.front())) {
    editor.keep(node);
    if (node->op == Op::checkpoint && !std::exchange(has_counted_entry, true))
      count(with_reason(graph, *node->exit, ExitReason::time_to_optimize));
  }
  for (const Block* head : graph.order) {
    for (std::size_t edge = 1; head->is_loop_head && edge < head->predecessors.size(); ++edge) {
      editor.before_terminator(head->predecessors[edge],
                               [&] { count(state_on_edge(graph, *head, edge, ExitReason::time_to_optimize)); });
    }
  }
}

}  // namespace perigee::jit
