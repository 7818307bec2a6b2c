// The natural loops of a graph, and what each of them does. A path that leaves a loop for good is no part of it.
#pragma once

#include <span>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

struct NaturalLoop {
  NaturalLoop(Block* its_head, Pool& pool) : head(its_head), blocks(pool) {}

  [[nodiscard]] Block* preheader() const { return head->predecessors[0]; }
  // The blocks that jump back.
  [[nodiscard]] std::span<Block* const> latches() const { return std::span(head->predecessors).subspan(1); }

  Block* head;
  NaturalLoop* outer = nullptr;
  bool has_inner_loop = false;

  // These include the inner loops.
  List<Block*> blocks;  // as in Graph::order, and so the head first
  std::size_t node_count = 0;
  Aliases writes = 0;
  bool has_call = false;
};

// It describes the graph as it was when it was made.
class LoopForest {
 public:
  explicit LoopForest(Graph& graph);

  // Each comes before the loops around it.
  [[nodiscard]] std::span<const NaturalLoop> all() const { return loops_; }
  // Null for a block that is in no loop.
  [[nodiscard]] const NaturalLoop* innermost(const Block* block) const {
    return block->id < innermost_.size() ? innermost_[block->id] : nullptr;
  }
  [[nodiscard]] bool contains(const NaturalLoop& loop, const Block* block) const;
  [[nodiscard]] bool is_invariant(const NaturalLoop& loop, const Node* node) const {
    return node->block == nullptr || !contains(loop, node->block);
  }

 private:
  void find_blocks(NaturalLoop& loop);

  List<NaturalLoop> loops_;
  List<NaturalLoop*> innermost_;  // by block
};

inline bool has_call(const Block& block) {
  return std::ranges::any_of(block.nodes, [](const Node* node) { return hands_over(node->op); });
}

}  // namespace perigee::jit
