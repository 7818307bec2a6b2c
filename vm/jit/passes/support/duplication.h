// Copies regions of a graph, for the passes that specialize code for some of the paths through it.
#pragma once

#include <span>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

class Duplication {
 public:
  explicit Duplication(Graph& graph);

  // The blocks are in the graph's order, have no call, and share none with an earlier region. An edge between two of
  // them is copied too, unless it is a back edge. Any other edge from a copy goes where the original's does.
  void copy(std::span<Block* const> region);
  [[nodiscard]] Block* copy_of(const Block* block) const {
    return block->id < block_copies_.size() ? block_copies_[block->id] : nullptr;
  }

  // The edge goes to the copy of its target instead. No path may then reach a use in the region without passing its
  // definition on the same side, original or copy.
  void redirect(Block* from, Block* target);

  // Gives phis to the values that are used outside their region, and tidies the graph.
  void finish();

 private:
  [[nodiscard]] int region_of(const Block* block) const {
    return block->id < regions_.size() ? regions_[block->id] : 0;
  }
  [[nodiscard]] Node* copy_of(const Node* node) const {
    return node->id < node_copies_.size() ? node_copies_[node->id] : nullptr;
  }
  [[nodiscard]] Node* in_copy(Node* node) const;
  void add_to_region(const Block* block);
  Node* copy_node(const Node& node, Block* block);
  void copy_nodes(const Block& block);
  void copy_edges(Block& block);
  Node* value_in(Block* block, Node* value);
  void repair_uses(Block& block);

  Graph& graph_;
  int region_count_ = 0;
  List<int> regions_;  // by block, for originals and copies; 0 for neither
  List<Block*> block_copies_;
  List<Node*> node_copies_;
  Map<std::pair<std::uint32_t, std::uint32_t>, Node*> merged_values_;  // by block and node
  List<std::pair<Node*, Node*>> unfilled_phis_;                        // each with the value that it stands for
};

}  // namespace perigee::jit
