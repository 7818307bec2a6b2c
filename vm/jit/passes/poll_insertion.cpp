// Puts a poll on each back edge, so that no loop keeps the collector, a hook or an interrupt waiting. The entry of the
// code has its own, in the back end.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/editor.h"
#include "vm/jit/passes/support/frame_states.h"
#include "vm/jit/passes/support/loops.h"

namespace perigee::jit {
namespace {

// One pass over an array that allocates nothing need not stop for the collector, and an interrupt can wait for its end.
bool is_brief(const NaturalLoop& loop) {
  const auto may_take_long = [](const Node* node) {
    return node->op == Op::call_helper || node->op == Op::count_garbage || node->is_new_object();
  };
  return loop.head->is_bounded && !loop.has_inner_loop && !loop.has_call &&
         std::ranges::none_of(loop.blocks,
                              [&](const Block* block) { return std::ranges::any_of(block->nodes, may_take_long); });
}

}  // namespace

void passes::poll_insertion(Graph& graph) {
  const LoopForest forest(graph);
  Editor editor(graph);
  for (const NaturalLoop& loop : forest.all()) {
    if (is_brief(loop)) continue;
    for (std::size_t edge = 1; edge < loop.head->predecessors.size(); ++edge) {
      editor.before_terminator(loop.head->predecessors[edge], [&] {
        editor.emit(Op::poll)->exit = state_on_edge(graph, *loop.head, edge, ExitReason::poll);
      });
    }
  }
}

}  // namespace perigee::jit
