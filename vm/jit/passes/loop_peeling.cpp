// Copies the first iteration of an innermost loop to ahead of the loop. Whatever that iteration has loaded and checked
// and the loop does not change is then available in the loop, where redundancy_elimination removes it.
//
// This is how invariant code is hoisted. Unlike moving a guard, it never runs a check that the program would not have.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/control_flow.h"
#include "vm/jit/passes/support/duplication.h"
#include "vm/jit/passes/support/loops.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// A table that escapes on the way out of the loop must do so before that way meets the one from the first iteration.
bool is_escaping_exit(const Block& block) {
  return std::ranges::count(block.nodes, Op::escape, &Node::op) != 0 && !has_call(block);
}

void peel(Graph& graph, Duplication& duplication, const LoopForest& forest, const NaturalLoop& loop) {
  List<Block*> region = loop.blocks;
  for (const Block* block : loop.blocks) {
    for (Block* successor : block->successors) {
      if (!forest.contains(loop, successor) && is_escaping_exit(*successor)) region.push_back(successor);
    }
  }
  List<Block*> latches(loop.latches().begin(), loop.latches().end(), graph.pool);
  duplication.copy(region);
  duplication.redirect(loop.preheader(), loop.head);
  for (Block*& latch : latches) latch = duplication.copy_of(latch);
  merge_edges(graph, latches, loop.head);
}

}  // namespace

void passes::loop_peeling(Graph& graph) {
  const LoopForest forest(graph);
  Duplication duplication(graph);
  for (const NaturalLoop& loop : forest.all()) {
    if (!loop.has_inner_loop && !loop.has_call && loop.node_count <= tuning::largest_peeled_loop)
      peel(graph, duplication, forest, loop);
  }
  duplication.finish();
}

}  // namespace perigee::jit
