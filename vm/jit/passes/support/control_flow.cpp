#include "vm/jit/passes/support/control_flow.h"

#include <algorithm>
#include <utility>

#include "vm/jit/passes/support/phis.h"

namespace perigee::jit {
namespace {

// The reachable blocks, in reverse postorder.
std::vector<Block*> sort_reachable(Graph& graph, std::vector<bool>& is_reachable) {
  struct Visit {
    Block* block;
    std::size_t successors_left;
  };
  std::vector<Block*> order;
  order.reserve(graph.order.size());
  List<Visit> stack(graph.pool);
  const auto visit = [&](Block* block) {
    if (is_reachable[block->id]) return;
    is_reachable[block->id] = true;
    stack.push_back({block, block->successors.size()});
  };
  visit(&graph.blocks.front());
  while (!stack.empty()) {
    Visit& top = stack.back();
    if (top.successors_left != 0) {
      visit(top.block->successors[--top.successors_left]);
    } else {
      order.push_back(top.block);
      stack.pop_back();
    }
  }
  std::ranges::reverse(order);
  return order;
}

void make_empty(Block& block) {
  block.phis.clear();
  block.nodes.clear();
  block.predecessors.clear();
  block.successors.clear();
  block.is_loop_head = false;
}

// As long as the block is the only way to its only successor, it takes that one's nodes.
void absorb_successors(Block& block) {
  while (block.terminator()->op == Op::jump && block.successors[0]->predecessors.size() == 1) {
    Block& next = *block.successors[0];
    for (Node* phi : next.phis) phi->replacement = phi->inputs[0];
    block.nodes.pop_back();
    for (Node* node : next.nodes) block.nodes.emplace_back(node)->block = &block;
    block.successors = next.successors;
    for (Block* successor : block.successors) std::ranges::replace(successor->predecessors, &next, &block);
    make_empty(next);
  }
}

void update_frequency(Block& block) {
  if (block.predecessors.empty()) return;
  const Block& first = *block.predecessors[0];
  if (block.is_loop_head || first.successors.size() == 2) {
    block.frequency = first.frequency * block.relative_frequency;
    return;
  }
  block.frequency = 0;
  for (const Block* each : block.predecessors) block.frequency += each->frequency;
}

}  // namespace

void add_predecessor(Graph& graph, Block* block, Block* from, std::span<Node* const> inputs) {
  block->predecessors.push_back(from);
  graph.budget.spend(inputs.size() * block->predecessors.size());
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    Node* phi = block->phis[index];
    const std::span<Node*> longer = graph.arena.make_array<Node*>(phi->inputs.size() + 1);
    *std::ranges::copy(phi->inputs, longer.begin()).out = inputs[index];
    phi->inputs = longer;
  }
}

List<Node*> remove_predecessor(Graph& graph, Block* block, const Block* from) {
  const auto index = static_cast<std::ptrdiff_t>(block->index_of_predecessor(from));
  block->predecessors.erase(block->predecessors.begin() + index);
  List<Node*> removed(graph.pool);
  for (Node* phi : block->phis) {
    removed.push_back(phi->inputs[index]);
    std::copy(phi->inputs.begin() + index + 1, phi->inputs.end(), phi->inputs.begin() + index);
    phi->inputs = phi->inputs.first(phi->inputs.size() - 1);
  }
  return removed;
}

Block* merge_edges(Graph& graph, std::span<Block* const> sources, Block* target) {
  Block* merge = graph.add_block(target->frequency);
  for (const Node* phi : target->phis) graph.add_phi(merge, phi->rep, 0)->tags = phi->tags;
  for (Block* source : sources) {
    add_predecessor(graph, merge, source, remove_predecessor(graph, target, source));
    std::ranges::replace(source->successors, target, merge);
  }
  Node* jump = merge->nodes.emplace_back(graph.add_node(Op::jump, Rep::none));
  jump->block = merge;
  jump->place = target->nodes.front()->place;
  jump->origin = target->nodes.front()->origin;

  merge->successors.push_back(target);
  add_predecessor(graph, target, merge, merge->phis);
  const auto move_last_to_front = [](auto& list) { std::rotate(list.begin(), list.end() - 1, list.end()); };
  move_last_to_front(target->predecessors);
  for (Node* phi : target->phis) move_last_to_front(phi->inputs);
  return merge;
}

void detach_successors(Graph& graph, Block* block) {
  for (Block* successor : block->successors) remove_predecessor(graph, successor, block);
  block->successors.clear();
}

void fold_branch(Graph& graph, Block* block, bool holds) {
  const auto other = block->successors.begin() + (holds ? 1 : 0);
  remove_predecessor(graph, *other, block);
  block->successors.erase(other);
  block->terminator()->op = Op::jump;
  block->terminator()->inputs = {};
}

void tidy_control_flow(Graph& graph) {
  graph.budget.spend(graph.order.size());
  std::vector<bool> is_reachable(graph.blocks.size());
  std::vector<Block*> order = sort_reachable(graph, is_reachable);
  std::erase_if(graph.order, [&](const Block* block) { return is_reachable[block->id]; });
  for (Block* dead : graph.order) detach_successors(graph, dead);
  for (Block* dead : graph.order) make_empty(*dead);

  for (Block* block : order) block->is_loop_head = block->is_loop_head && block->predecessors.size() > 1;
  for (Block* block : order) {
    if (block->nodes.empty()) continue;
    absorb_successors(*block);
    update_frequency(*block);
  }
  std::erase_if(order, [](const Block* block) { return block->nodes.empty(); });
  graph.order = std::move(order);
  simplify_phis_and_resolve(graph);
}

}  // namespace perigee::jit
