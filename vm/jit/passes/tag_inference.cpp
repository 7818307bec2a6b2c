// Type inference for the variables of loops: finds the tags that each phi can have, and replaces a phi that can have
// only one by a constant.
//
// It is sparse conditional constant propagation over sets of tags. It starts from the hope that no variable changes its
// type, and follows only the branches that the types so far allow.
#include "vm/jit/ir/check.h"
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/phis.h"

namespace perigee::jit {
namespace {

// True if any phi has gained a tag.
bool widen_phis(const Block& block, const std::vector<bool>& is_reached) {
  bool has_changed = false;
  for (Node* phi : block.phis) {
    TagSet tags = phi->tags;
    for (std::size_t edge = 0; edge < phi->inputs.size(); ++edge) {
      if (is_reached[block.predecessors[edge]->id]) tags = tags | phi->inputs[edge]->tags;
    }
    has_changed |= std::exchange(phi->tags, tags) != tags;
  }
  return has_changed;
}

// True if any was not reached before.
bool reach_successors(const Block& block, std::vector<bool>& is_reached) {
  const Node& last = *block.terminator();
  const std::optional<bool> holds = last.op == Op::branch ? evaluate(Check::of(last)) : std::nullopt;
  bool has_changed = false;
  for (std::size_t side = 0; side < block.successors.size(); ++side) {
    const std::uint32_t id = block.successors[side]->id;
    if (is_reached[id] || (holds && *holds != (side == 0))) continue;
    is_reached[id] = true;
    has_changed = true;
  }
  return has_changed;
}

}  // namespace

void passes::tag_inference(Graph& graph) {
  if (graph.is_reduced) return;
  for (const Block* block : graph.order) {
    for (Node* phi : block->phis) phi->tags = {};
  }
  // No edge is critical, so an edge into a merge can be taken if its source can be reached.
  std::vector<bool> is_reached(graph.blocks.size());
  is_reached[0] = true;
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const Block* block : graph.order) {
      graph.budget.spend(1 + block->phis.size() * block->predecessors.size());
      if (!is_reached[block->id]) continue;
      has_changed |= widen_phis(*block, is_reached);
      has_changed |= reach_successors(*block, is_reached);
    }
  }

  for (const Block* block : graph.order) {
    for (Node* phi : block->phis) {
      if (phi->tags.empty()) phi->tags = TagSet::all();
      // In a checked graph the phi stays, for the assertions that take the place of its type checks.
      if (phi->tags.size() == 1 && !graph.is_checked)
        phi->replacement = graph.constant(static_cast<std::int64_t>(phi->tags.first()));
    }
  }
  simplify_phis_and_resolve(graph);
}

}  // namespace perigee::jit
