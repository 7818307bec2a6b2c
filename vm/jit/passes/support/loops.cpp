#include "vm/jit/passes/support/loops.h"

#include <algorithm>
#include <ranges>

namespace perigee::jit {

LoopForest::LoopForest(Graph& graph) : loops_(graph.pool), innermost_(graph.pool) {
  for (Block* block : graph.order | std::views::reverse) {
    if (block->is_loop_head) loops_.emplace_back(block, graph.pool);
  }
  if (loops_.empty()) return;
  innermost_.resize(graph.blocks.size());
  for (NaturalLoop& loop : loops_) find_blocks(loop);

  for (Block* block : graph.order) {
    if (innermost_[block->id] == nullptr) continue;
    Aliases writes = 0;
    bool calls = false;
    for (const Node* node : block->nodes) {
      if (writes_memory(node->op)) writes |= node->aliases;
      calls |= hands_over(node->op);
    }
    for (NaturalLoop* loop = innermost_[block->id]; loop != nullptr; loop = loop->outer) {
      graph.budget.spend(1);
      loop->blocks.push_back(block);
      loop->node_count += block->nodes.size();
      loop->writes |= writes;
      loop->has_call |= calls;
    }
  }
}

// Walks back from the latches to the head. The inner loops are known already, and the walk steps over them.
void LoopForest::find_blocks(NaturalLoop& loop) {
  innermost_[loop.head->id] = &loop;
  List<Block*> pending(loop.latches().begin(), loop.latches().end(), loops_.get_allocator());
  while (!pending.empty()) {
    const Block* block = pending.back();
    pending.pop_back();
    NaturalLoop* known = innermost_[block->id];
    if (known == nullptr) {
      innermost_[block->id] = &loop;
      pending.insert(pending.end(), block->predecessors.begin(), block->predecessors.end());
      continue;
    }
    while (known->outer != nullptr) known = known->outer;
    if (known == &loop) continue;
    known->outer = &loop;
    loop.has_inner_loop = true;
    pending.push_back(known->preheader());
  }
}

bool LoopForest::contains(const NaturalLoop& loop, const Block* block) const {
  const NaturalLoop* around = innermost(block);
  while (around != nullptr && around != &loop) around = around->outer;
  return around != nullptr;
}

}  // namespace perigee::jit
