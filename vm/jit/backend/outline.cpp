#include "vm/jit/backend/outline.h"

#include <algorithm>
#include <span>

namespace perigee::jit {

Outline::Outline(const Graph& graph, const Allocation& allocation, bool rotates_loops)
    : allocation_(allocation),
      destinations_(graph.blocks.size()),
      is_top_of_loop_(graph.blocks.size()),
      labels_(graph.blocks.size()) {
  const auto is_only_a_jump = [this](const Block* block) {
    return block->id != 0 && !block->is_loop_head && block->nodes.size() == 1 && block->terminator()->op == Op::jump &&
           phi_moves(block).empty();
  };
  for (const Block* block : graph.order) {
    const Block* destination = block;
    while (is_only_a_jump(destination)) destination = destination->successors[0];
    destinations_[block->id] = destination;
    if (destination == block) blocks_.push_back(block);
  }
  for (const Block* block : graph.order) {
    if (!block->is_loop_head) continue;
    is_top_of_loop_[block->id] = true;
    if (rotates_loops) rotate_loop(block);
  }
}

// Loop rotation. If the block that jumps back is one side of a branch, it goes ahead of the head and falls through, and
// the branch becomes the loop's only jump.
void Outline::rotate_loop(const Block* head) {
  if (head->predecessors.size() < 2) return;
  const Block* latch = std::ranges::max(std::span(head->predecessors).subspan(1), {}, &Block::frequency);
  const auto top = std::ranges::find(blocks_, head);
  const auto bottom = std::find(top + 1, blocks_.end(), latch);
  if (bottom == blocks_.end() || latch->predecessors.size() != 1 || latch->predecessors[0] != bottom[-1] ||
      bottom[-1]->terminator()->op != Op::branch || ends_in_guard(latch)) {
    return;
  }
  std::rotate(top, bottom, bottom + 1);
  std::vector<bool>::swap(is_top_of_loop_[head->id], is_top_of_loop_[latch->id]);
}

// Nothing but a jump follows the guard.
bool Outline::ends_in_guard(const Block* block) const {
  return block->terminator()->op == Op::jump && block->nodes.size() > 1 && block->nodes.end()[-2]->op == Op::guard &&
         phi_moves(block).empty();
}

const Block* Outline::next_block() { return next_ < blocks_.size() ? blocks_[next_++] : nullptr; }

bool Outline::follows(const Block* block) const {
  return next_ < blocks_.size() && destination_of(block) == blocks_[next_];
}

std::size_t Outline::jumping_successor(const Block* block) const {
  const Block* first = block->successors[0];
  const Block* second = block->successors[1];
  if (follows(first)) return 1;
  return !follows(second) && second->frequency > first->frequency ? 1 : 0;
}

std::vector<Move> Outline::phi_moves(const Block* from) const {
  const Block* to = from->successors[0];
  const std::size_t index = std::ranges::find(to->predecessors, from) - to->predecessors.begin();
  std::vector<Move> moves;
  for (const Node* phi : to->phis) {
    const Location location = allocation_.location_of(phi);
    if (location != allocation_.location_of(phi->inputs[index])) moves.push_back({location, phi->inputs[index]});
  }
  return moves;
}

const Block* Outline::jump_after(const Node* guard) const {
  const Block* block = guard->block;
  const bool is_last = block->nodes.end()[-2] == guard && ends_in_guard(block);
  return is_last && !follows(block->successors[0]) ? block->successors[0] : nullptr;
}

// Guards that share a FrameState are near each other.
Label& Outline::exit_label(const Node* node) {
  constexpr std::ptrdiff_t farthest = 32;
  const auto last = exits.rbegin() + std::min(std::ssize(exits), farthest);
  const auto found = std::ranges::find(exits.rbegin(), last, node->exit, &Exit::frame);
  return found != last ? found->label : exits.emplace_back(Exit{node->exit, {}}).label;
}

}  // namespace perigee::jit
