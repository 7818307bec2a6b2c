// The outline of a piece of machine code, which is the same for every processor: the blocks in their order, then the
// slow paths that are kept out of line, then the exits.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "vm/jit/backend/moves.h"

namespace perigee::jit {

// A target of jumps. Until it is bound, the assembler keeps a chain of them.
struct Label {
  std::uint32_t position = 0;  // once it is bound; before that, the start of the chain, or 0
  bool is_bound = false;
};

class Outline {
 public:
  struct SlowPath {
    Label label;
    std::function<void()> emit;
  };

  struct Exit {
    const FrameState* frame;
    Label label;
  };

  Outline(const Graph& graph, const Allocation& allocation, bool rotates_loops);

  // Steps to the next block that becomes code, and gives null after the last. One that is only a jump is left out.
  const Block* next_block();

  Label& label_of(const Block* block) { return labels_[destination_of(block)->id]; }
  // Whether the current block can fall through to this one.
  [[nodiscard]] bool follows(const Block* block) const;
  // Whether a loop's hot jump back goes there.
  [[nodiscard]] bool is_top_of_loop(const Block* block) const { return is_top_of_loop_[block->id]; }
  // The successor of a branch that gets the conditional jump.
  [[nodiscard]] std::size_t jumping_successor(const Block* block) const;
  // For a block that ends in a jump.
  [[nodiscard]] std::vector<Move> phi_moves(const Block* from) const;
  // Where the guard's block jumps to, if it does nothing else after the guard. That ends most loops, and takes one
  // conditional jump.
  [[nodiscard]] const Block* jump_after(const Node* guard) const;

  Label& new_label() { return labels_.emplace_back(); }
  Label& out_of_line(std::function<void()> emit) {
    return slow_paths.emplace_back(SlowPath{{}, std::move(emit)}).label;
  }
  Label& exit_label(const Node* node);

  std::deque<SlowPath> slow_paths;
  std::deque<Exit> exits;

 private:
  [[nodiscard]] const Block* destination_of(const Block* block) const { return destinations_[block->id]; }
  [[nodiscard]] bool ends_in_guard(const Block* block) const;
  void rotate_loop(const Block* head);

  const Allocation& allocation_;
  std::vector<const Block*> destinations_;  // by block: where a jump to it ends up
  std::vector<const Block*> blocks_;
  std::vector<bool> is_top_of_loop_;  // by block
  std::size_t next_ = 0;
  std::deque<Label> labels_;  // those of the blocks come first
};

}  // namespace perigee::jit
