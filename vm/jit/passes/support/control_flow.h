// Changing the edges of a graph. A pass that has done so ends with tidy_control_flow.
#pragma once

#include <span>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// These two leave the list of successors to the caller.

// `inputs` has one for each phi of the block.
void add_predecessor(Graph& graph, Block* block, Block* from, std::span<Node* const> inputs);
// Returns the inputs that the phis had for it.
List<Node*> remove_predecessor(Graph& graph, Block* block, const Block* from);

// A new block takes the edges from `sources` to `target`, and becomes the first predecessor of that.
Block* merge_edges(Graph& graph, std::span<Block* const> sources, Block* target);

// The block's successors lose it as a predecessor.
void detach_successors(Graph& graph, Block* block);
// The block's branch becomes a jump to one side.
void fold_branch(Graph& graph, Block* block, bool holds);

// Removes the blocks that cannot be reached, joins those that follow each other without a branch or a merge, and brings
// Graph::order and the frequencies up to date. It also simplifies phis and resolves replacements.
void tidy_control_flow(Graph& graph);

}  // namespace perigee::jit
