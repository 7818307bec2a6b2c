// x86 compares memory directly, which saves an instruction and a register where nothing else needs what is there.
#include <algorithm>

#include "vm/jit/backend/backend.h"

namespace perigee::jit {

void select_instructions(Graph& graph) {
  for (const Block& block : graph.blocks) {
    for (std::size_t index = 1; index < block.nodes.size(); ++index) {
      Node* load = block.nodes[index - 1];
      const Node* user = block.nodes[index];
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
