#include "vm/jit/passes/support/phis.h"

#include <algorithm>
#include <utility>

namespace perigee::jit {
namespace {

bool are_twins(const Node& a, const Node& b) {
  return std::ranges::equal(a.inputs, b.inputs,
                            [&](const Node* x, const Node* y) { return x == y || (x == &a && y == &b); });
}

bool is_replaced(const Node* node) { return node->replacement != nullptr; }

}  // namespace

Node* only_other_input(const Node& phi) {
  Node* only = nullptr;
  for (Node* input : phi.inputs) {
    if (input == &phi || input == only) continue;
    if (only != nullptr) return nullptr;
    only = input;
  }
  return only;
}

bool replace_needless_phis(Graph& graph) {
  bool has_replaced_any = false;
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (Block* block : graph.order) {
      List<Node*>& phis = block->phis;
      if (phis.empty()) continue;
      graph.budget.spend(phis.size() * phis.size() / 4 + 1);
      std::erase_if(phis, is_replaced);
      for (auto phi = phis.begin(); phi != phis.end(); ++phi) {
        std::ranges::for_each((*phi)->inputs, resolve);
        const auto twin = std::find_if(
            phis.begin(), phi, [&](const Node* other) { return !is_replaced(other) && are_twins(**phi, *other); });
        (*phi)->replacement = twin != phi ? *twin : only_other_input(**phi);
      }
      has_changed |= std::erase_if(phis, is_replaced) != 0;
    }
    has_replaced_any |= has_changed;
  }
  return has_replaced_any;
}

}  // namespace perigee::jit
