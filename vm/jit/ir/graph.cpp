#include "vm/jit/ir/graph.h"

#include <algorithm>

namespace perigee::jit {

Node* Graph::add_node(Op op, Rep rep, std::span<Node* const> inputs) {
  budget.spend(Budget::node_cost);
  auto* node = arena.make<Node>();
  node->op = op;
  node->rep = rep;
  node->id = static_cast<std::uint32_t>(nodes.size());
  node->inputs = arena.make_array<Node*>(inputs.size());
  std::ranges::copy(inputs, node->inputs.begin());
  return nodes.emplace_back(node);
}

Node* Graph::add_phi(Block* block, Rep rep, std::size_t input_count) {
  Node* phi = add_node(Op::phi, rep);
  phi->inputs = arena.make_array<Node*>(input_count);
  phi->block = block;
  return block->phis.emplace_back(phi);
}

Block* Graph::add_block(float frequency) {
  Block& block = blocks.emplace_back(pool);
  block.id = static_cast<std::uint32_t>(blocks.size() - 1);
  block.frequency = frequency;
  return &block;
}

}  // namespace perigee::jit
