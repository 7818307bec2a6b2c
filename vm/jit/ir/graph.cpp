#include "vm/jit/ir/graph.h"

#include <algorithm>
#include <bit>

namespace perigee::jit {

Graph::Graph(Memory& memory, Budget& allowed)
    : budget(allowed),
      pool(memory),
      arena(memory),
      base(add_node(Op::base, Rep::word)),
      state(add_node(Op::state, Rep::word)) {}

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
  return order.emplace_back(&block);
}

Node* Graph::unique_constant(std::int64_t value, Meaning meaning) {
  Node* node = add_node(Op::constant, Rep::word);
  node->immediate = value;
  node->meaning = meaning;
  return node;
}

Node* Graph::constant(std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  Node*& node = bits < small_words_.size() ? small_words_[bits] : words_[value];
  if (node == nullptr) {
    node = unique_constant(value, Meaning::number);
    if (bits < tag_count) node->tags = {static_cast<Tag>(bits)};
  }
  return node;
}

Node* Graph::float_constant(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value);
  Node*& node = floats_[bits];
  if (node == nullptr) {
    node = unique_constant(bits, Meaning::number);
    node->rep = Rep::floating;
  }
  return node;
}

void resolve_replacements(Graph& graph) {
  const FrameState* resolved = nullptr;
  for (Block* block : graph.order) {
    std::erase_if(block->phis, [](const Node* phi) { return phi->replacement != nullptr; });
    for (Node* phi : block->phis) std::ranges::for_each(phi->inputs, resolve);
    for (Node* node : block->nodes) {
      std::ranges::for_each(node->inputs, resolve);
      if (node->exit != nullptr && std::exchange(resolved, node->exit) != node->exit)
        for_each_node(*node->exit, resolve);
    }
  }
}

}  // namespace perigee::jit
