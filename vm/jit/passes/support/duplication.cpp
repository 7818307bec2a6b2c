#include "vm/jit/passes/support/duplication.h"

#include <array>

#include "vm/jit/passes/support/control_flow.h"
#include "vm/jit/passes/support/frame_states.h"

namespace perigee::jit {

Duplication::Duplication(Graph& graph)
    : graph_(graph),
      regions_(graph.pool),
      block_copies_(graph.pool),
      node_copies_(graph.pool),
      merged_values_(graph.pool),
      unfilled_phis_(graph.pool) {}

void Duplication::add_to_region(const Block* block) {
  regions_.resize(graph_.blocks.size());
  regions_[block->id] = region_count_;
}

// What the copy of the latest region uses in the place of the node.
Node* Duplication::in_copy(Node* node) const {
  return copy_of(node) != nullptr && region_of(node->block) == region_count_ ? copy_of(node) : node;
}

void Duplication::copy(std::span<Block* const> region) {
  ++region_count_;
  for (const Block* block : region) add_to_region(block);

  // A target outside is about to become a merge. That takes a block in between after a branch, and before a loop.
  List<Block*> blocks(region.begin(), region.end(), graph_.pool);
  for (Block* block : region) {
    for (Block* successor : block->successors) {
      if (region_of(successor) == region_count_) continue;
      if (successor->is_loop_head && successor->predecessors[0] == block)
        merge_edges(graph_, std::array{block}, successor);
      if (block->successors.size() == 1) continue;
      Block* between = blocks.emplace_back(merge_edges(graph_, std::array{block}, successor));
      between->relative_frequency = successor->relative_frequency;
      between->is_slow_path = successor->is_slow_path;
      add_to_region(between);
    }
  }

  block_copies_.resize(graph_.blocks.size());
  node_copies_.resize(graph_.nodes.size());
  for (const Block* block : blocks) copy_nodes(*block);
  for (Block* block : blocks) copy_edges(*block);
}

Node* Duplication::copy_node(const Node& node, Block* block) {
  Node* copy = graph_.add_node(node.op, node.rep, node.op == Op::phi ? std::span<Node*>() : node.inputs);
  const std::uint32_t id = copy->id;
  const std::span<Node*> inputs = copy->inputs;
  *copy = node;
  copy->id = id;
  copy->inputs = inputs;
  copy->block = block;
  for (Node*& input : inputs) input = in_copy(input);
  return node_copies_[node.id] = copy;
}

void Duplication::copy_nodes(const Block& block) {
  Block* copy = block_copies_[block.id] = graph_.add_block(block.frequency);
  add_to_region(copy);
  copy->relative_frequency = block.relative_frequency;
  copy->is_slow_path = block.is_slow_path;
  for (const Node* phi : block.phis) copy->phis.push_back(copy_node(*phi, copy));

  copy->nodes.reserve(block.nodes.size());
  const FrameState* last_state = nullptr;
  FrameState* its_copy = nullptr;
  for (const Node* node : block.nodes) {
    Node* added = copy->nodes.emplace_back(copy_node(*node, copy));
    if (node->exit == nullptr) continue;
    if (std::exchange(last_state, node->exit) != node->exit)
      its_copy = substitute(graph_, node->exit, [this](Node* each) { return in_copy(each); });
    added->exit = its_copy;
  }
}

void Duplication::copy_edges(Block& block) {
  Block* copy = copy_of(&block);
  for (Block* successor : block.successors) {
    const std::size_t edge = successor->index_of_predecessor(&block);
    List<Node*> inputs(graph_.pool);
    for (const Node* phi : successor->phis) inputs.push_back(in_copy(phi->inputs[edge]));
    const bool stays_inside = region_of(successor) == region_count_ && !successor->is_loop_head;
    add_predecessor(graph_, copy->successors.emplace_back(stays_inside ? copy_of(successor) : successor), copy, inputs);
  }
}

void Duplication::redirect(Block* from, Block* target) {
  add_predecessor(graph_, copy_of(target), from, remove_predecessor(graph_, target, from));
  std::ranges::replace(from->successors, target, copy_of(target));
}

// What stands for the value in that block, now that it has two definitions.
Node* Duplication::value_in(Block* block, Node* value) {
  if (copy_of(value) == nullptr) return value;
  while (region_of(block) != region_of(value->block) && block->predecessors.size() == 1) {
    graph_.budget.spend(1);
    block = block->predecessors[0];
  }
  if (region_of(block) == region_of(value->block)) return copy_of(block) != nullptr ? value : copy_of(value);

  Node*& phi = merged_values_[{block->id, value->id}];
  if (phi == nullptr) {
    phi = graph_.add_phi(block, value->rep, block->predecessors.size());
    phi->tags = value->tags;
    unfilled_phis_.emplace_back(phi, value);
  }
  return phi;
}

void Duplication::repair_uses(Block& block) {
  // This may add phis to the block, whose inputs are filled in later.
  for (std::size_t index = 0; index < block.phis.size(); ++index) {
    const std::span<Node*> inputs = block.phis[index]->inputs;
    for (std::size_t edge = 0; edge < inputs.size() && inputs[edge] != nullptr; ++edge)
      inputs[edge] = value_in(block.predecessors[edge], inputs[edge]);
  }
  const auto repaired = [&](Node* value) { return value_in(&block, value); };
  const FrameState* last_state = nullptr;
  FrameState* its_repair = nullptr;
  for (Node* node : block.nodes) {
    for (Node*& input : node->inputs) input = repaired(input);
    if (node->exit == nullptr) continue;
    if (std::exchange(last_state, node->exit) != node->exit) its_repair = substitute(graph_, node->exit, repaired);
    node->exit = its_repair;
  }
}

void Duplication::finish() {
  if (region_count_ == 0) return;
  for (Block* block : graph_.order) repair_uses(*block);
  while (!unfilled_phis_.empty()) {
    const auto [phi, value] = unfilled_phis_.back();
    unfilled_phis_.pop_back();
    for (std::size_t edge = 0; edge < phi->inputs.size(); ++edge)
      phi->inputs[edge] = value_in(phi->block->predecessors[edge], value);
  }
  tidy_control_flow(graph_);
  graph_.is_reduced = false;
}

}  // namespace perigee::jit
