// Bounds-check elimination. If a `for` counts by one, and a key moves with its counter through an array that stays in
// place, then the first and the last key are checked ahead of the loop, and none inside it.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// The slots of a numeric `for` whose registers start at that slot.
constexpr ForRegisters for_slots(int first, Opcode opcode) {
  const ForRegisters own = for_registers(opcode);
  return {first + own.index, first + own.limit, first + own.step, first + own.variable};
}

class CountedLoop {
 public:
  struct Counter {
    Node* index;    // the phi of the hidden one
    Node* visible;  // that of its copy
    Node* first;
    Node* limit;
    std::int64_t step;  // 1 or -1
  };

  // `entry` is the path that jumps to the head, and the nodes from `first_inner_node` on are in the loop.
  CountedLoop(Builder& builder, Path& entry, std::size_t first_inner_node, Counter counter)
      : b_(builder), entry_(entry), first_inner_node_(first_inner_node), counter_(counter) {}

  // False if it cannot.
  bool guard_all_turns(Check is_inside);
  [[nodiscard]] bool is_relied_on() const { return is_relied_on_; }

  // For the values that a path takes back to the head: whether the counter is still within its range. Not every such
  // path is the `for`'s own, because a `while`, a `repeat` or a label at the top of the body has the same head.
  bool stays_in_range(const Node* next_index, const Node* next_visible);

 private:
  [[nodiscard]] bool is_invariant(const Node* node) const;
  [[nodiscard]] bool moves_with_counter(const Node* node, int sums_left) const;
  Node* value_when(Node* node, Node* count);

  Builder& b_;
  Path& entry_;
  std::size_t first_inner_node_;
  Counter counter_;
  bool is_relied_on_ = false;
};

}  // namespace perigee::jit
