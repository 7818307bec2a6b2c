#include "vm/jit/graph/passes.h"

#include <algorithm>

namespace perigee::jit {
namespace {

void resolve(Node*& node) {
  while (node->replacement != nullptr) node = node->replacement;
}

Node* only_other_input(const Node& phi) {
  Node* only = nullptr;
  for (Node* input : phi.inputs) {
    if (input == &phi || input == only) continue;
    if (only != nullptr) return nullptr;
    only = input;
  }
  return only;
}

bool are_twins(const Node& a, const Node& b) {
  return std::ranges::equal(a.inputs, b.inputs,
                            [&](const Node* x, const Node* y) { return x == y || (x == &a && y == &b); });
}

bool is_ready(const Block& block, const std::vector<bool>& is_placed, const std::vector<bool>& is_rare) {
  if (block.is_loop_head) return true;
  return std::ranges::all_of(block.predecessors, [&](const Block* each) {
    return is_placed[each->id] || (is_rare[each->id] && !is_rare[block.id]);
  });
}

std::vector<bool> find_rare_blocks(const Graph& graph) {
  // Blocks are made after their predecessors, but for jumps back.
  std::vector<bool> is_rare(graph.blocks.size());
  for (const Block& block : graph.blocks) {
    if (block.predecessors.empty()) continue;
    const Block& first = *block.predecessors[0];
    if (first.successors.size() == 2) {
      is_rare[block.id] = is_rare[first.id] || block.is_slow_path;
    } else {
      is_rare[block.id] =
          block.is_loop_head
              ? is_rare[first.id]
              : std::ranges::all_of(block.predecessors, [&](const Block* each) { return is_rare[each->id]; });
    }
  }
  return is_rare;
}

}  // namespace

void simplify_phis(Graph& graph) {
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (Block& block : graph.blocks) {
      graph.budget.spend(block.phis.size() * block.phis.size() / 4 + 1);
      for (auto phi = block.phis.begin(); phi != block.phis.end(); ++phi) {
        std::ranges::for_each((*phi)->inputs, resolve);
        const auto twin = std::find_if(block.phis.begin(), phi, [&](const Node* other) {
          return other->replacement == nullptr && are_twins(**phi, *other);
        });
        (*phi)->replacement = twin != phi ? *twin : only_other_input(**phi);
      }
      has_changed |= std::erase_if(block.phis, [](const Node* phi) { return phi->replacement != nullptr; }) != 0;
    }
  }
  for (const Block& block : graph.blocks) {
    for (Node* node : block.nodes) for_each_use(*node, resolve);
  }
}

void remove_dead_nodes(Graph& graph) {
  std::vector<Node*> needed;
  for (Node* node : graph.nodes) {
    if (has_effect(node->op)) needed.push_back(node);
  }
  while (!needed.empty()) {
    Node* node = needed.back();
    needed.pop_back();
    for_each_use(*node, [&](Node* input) {
      if (input->use_count++ == 0 && !has_effect(input->op)) needed.push_back(input);
    });
  }
  const auto is_dead = [](const Node* node) { return node->use_count == 0 && !has_effect(node->op); };
  for (Block& block : graph.blocks) {
    std::erase_if(block.phis, is_dead);
    std::erase_if(block.nodes, is_dead);
  }
}

void fold_loads(Graph& graph) {
  for (const Block& block : graph.blocks) {
    for (std::size_t index = 1; index < block.nodes.size(); ++index) {
      Node* load = block.nodes[index - 1];
      const Node* user = block.nodes[index];
      if (load->op != Op::load || load->use_count != 1 || load->rep != Rep::word) continue;
      if ((user->op != Op::guard && user->op != Op::branch) || std::ranges::count(user->inputs, load) == 0) continue;
      // A narrow comparison in memory is right only for a small constant.
      const Node* other = user->inputs[user->inputs[0] == load ? 1 : 0];
      const bool is_small = other->is_constant() && other->value >= 0 && other->value < 128;
      load->is_folded = load->width == Width::word || (is_small && user->test.relation != Relation::less);
    }
  }
}

void order_blocks(Graph& graph) {
  const std::vector<bool> is_rare = find_rare_blocks(graph);
  std::vector<bool> is_placed(graph.blocks.size());
  std::vector<Block*> likely = {&graph.blocks.front()};
  std::vector<Block*> rare;
  while (!likely.empty() || !rare.empty()) {
    std::vector<Block*>& waiting = likely.empty() ? rare : likely;
    Block* block = waiting.back();
    waiting.pop_back();
    if (is_placed[block->id] || !is_ready(*block, is_placed, is_rare)) continue;
    is_placed[block->id] = true;
    graph.order.push_back(block);

    List<Block*> successors = block->successors;
    if (successors.size() == 2 && successors[0]->frequency >= successors[1]->frequency)
      std::swap(successors[0], successors[1]);
    for (Block* successor : successors) (is_rare[successor->id] ? rare : likely).push_back(successor);
  }
}

}  // namespace perigee::jit
