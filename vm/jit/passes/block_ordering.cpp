// Lays the blocks out so that the likely path falls through, and what is rare comes last.
#include <algorithm>

#include "vm/jit/passes/passes.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

bool is_ready(const Block& block, const std::vector<bool>& is_placed, const std::vector<bool>& is_rare) {
  if (block.is_loop_head) return true;
  return std::ranges::all_of(block.predecessors, [&](const Block* each) {
    return is_placed[each->id] || (is_rare[each->id] && !is_rare[block.id]) ||
           each->frequency < block.frequency * tuning::share_of_side_path;
  });
}

std::vector<bool> find_rare_blocks(const Graph& graph) {
  std::vector<bool> is_rare(graph.blocks.size());
  for (const Block* each_block : graph.order) {
    const Block& block = *each_block;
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

void passes::block_ordering(Graph& graph) {
  const std::vector<bool> is_rare = find_rare_blocks(graph);
  std::vector<bool> is_placed(graph.blocks.size());
  std::vector<Block*> likely = {&graph.blocks.front()};
  std::vector<Block*> rare;
  graph.order.clear();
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
