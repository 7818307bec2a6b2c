// The builder makes a phi wherever paths might differ, and many turn out not to.
#include <algorithm>

#include "vm/jit/passes/passes.h"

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

}  // namespace perigee::jit
