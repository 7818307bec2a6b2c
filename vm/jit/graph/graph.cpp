#include "vm/jit/graph/graph.h"

#include <algorithm>
#include <array>

namespace perigee::jit {
namespace {

struct OpInfo {
  std::string_view name;
  bool has_effect;
};

constexpr std::array op_infos = {
#define PERIGEE_INFO(name, is_needed) OpInfo{#name, is_needed},
    PERIGEE_OPERATIONS(PERIGEE_INFO)
#undef PERIGEE_INFO
};

}  // namespace

std::string_view name_of(Op op) { return op_infos[static_cast<std::size_t>(op)].name; }

bool has_effect(Op op) { return op_infos[static_cast<std::size_t>(op)].has_effect; }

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

Block* Graph::add_block(float frequency) {
  Block& block = blocks.emplace_back(pool);
  block.id = static_cast<std::uint32_t>(blocks.size() - 1);
  block.frequency = frequency;
  return &block;
}

}  // namespace perigee::jit
