// x86 compares memory directly, which saves an instruction and a register where nothing else needs what is there.
#include <algorithm>

#include "vm/jit/backend/backend.h"

namespace perigee::jit {
namespace {

// The base's register can move to a callee's frame by itself.
bool is_base_for(const Node* sum, const Node* call) {
  return hands_over(call->op) && call->inputs[1] == sum && sum->use_count == 1 && sum->op == Op::add &&
         sum->inputs[0]->op == Op::base && sum->inputs[1]->is_constant();
}

}  // namespace

void select_instructions(Graph& graph) {
  for (const Block& block : graph.blocks) {
    for (std::size_t index = 1; index < block.nodes.size(); ++index) {
      Node* load = block.nodes[index - 1];
      const Node* user = block.nodes[index];
      if (is_base_for(load, user)) load->is_folded = true;
      if (load->op != Op::load || load->use_count != 1 || load->rep != Rep::word) continue;
      if ((user->op != Op::guard && user->op != Op::branch) || std::ranges::count(user->inputs, load) == 0) continue;
      // A narrow comparison in memory is right only for a small constant.
      const Node* other = user->inputs[user->inputs[0] == load ? 1 : 0];
      const bool is_small = other->is_constant() && other->value() >= 0 && other->value() < 128;
      load->is_folded = load->width == Width::word || (is_small && user->test.relation != Relation::less);
    }
  }
}

}  // namespace perigee::jit
