// Removes the guards and branches that the ranges of their operands decide: a bounds check of a masked index, the check
// of a shift's distance, or the one that an integer converts to a float exactly.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/control_flow.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/ranges.h"

namespace perigee::jit {

void passes::range_check_elimination(Graph& graph) {
  const Ranges ranges(graph);
  bool has_folded_branch = false;
  for (Block* block : graph.order) {
    const auto always_holds = [&](const Node* node) {
      return (node->op == Op::guard || node->op == Op::check_bounds) && ranges.outcome_of(Check::of(*node)) == true;
    };
    if (graph.is_checked) {
      for (Node* node : block->nodes) {
        if (always_holds(node)) node->turn_into_assertion();
      }
    } else {
      std::erase_if(block->nodes, always_holds);
    }

    Node* last = block->terminator();
    const std::optional<bool> holds = last->op == Op::branch ? ranges.outcome_of(Check::of(*last)) : std::nullopt;
    if (!holds) continue;
    if (graph.is_checked) {
      Editor editor(graph);
      editor.before_terminator(block, [&] { editor.assert_that(*holds ? Check::of(*last) : !Check::of(*last)); });
    }
    fold_branch(graph, block, *holds);
    has_folded_branch = true;
  }
  if (has_folded_branch) tidy_control_flow(graph);
}

}  // namespace perigee::jit
