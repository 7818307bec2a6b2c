#include "vm/jit/builder/core/counted_loop.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

bool CountedLoop::is_invariant(const Node* node) const {
  return node->is_constant() || (node->id < first_inner_node_ && node->block != counter_.index->block);
}

// Whether the node is the counter or its negation, plus something that the loop does not change.
bool CountedLoop::moves_with_counter(const Node* node, int sums_left) const {
  if (node == counter_.visible) return true;
  if ((node->op != Op::add && node->op != Op::subtract) || is_invariant(node) || sums_left == 0) return false;
  if (is_invariant(node->inputs[0])) return moves_with_counter(node->inputs[1], sums_left - 1);
  return is_invariant(node->inputs[1]) && moves_with_counter(node->inputs[0], sums_left - 1);
}

// What such a node is when the counter is `count`.
Node* CountedLoop::value_when(Node* node, Node* count) {
  if (is_invariant(node)) return node;
  if (node == counter_.visible) return count;
  Node* left = value_when(node->inputs[0], count);
  return b_.compute(node->op, left, value_when(node->inputs[1], count));
}

bool CountedLoop::guard_all_turns(Check is_inside) {
  Node* position = is_inside.left.node;
  Node* size = is_inside.right.node;
  if (b_.path().frequency < counter_.index->block->frequency * tuning::share_of_every_iteration ||
      !is_invariant(size) || !moves_with_counter(position, tuning::most_sums_in_key)) {
    return false;
  }
  Node* low = counter_.step > 0 ? counter_.first : counter_.limit;
  Node* high = counter_.step > 0 ? counter_.limit : counter_.first;

  bool holds = true;
  Node* jump = entry_.block->terminator();
  entry_.block->nodes.pop_back();
  b_.on_path(entry_, [&] {
    const auto require = [&](Check check) {
      holds = holds && b_.decide(check) != false;
      if (holds) b_.guard(check, ExitReason::past_array);
    };
    // With so few turns, no key between the two ends has wrapped around.
    require(is_below(b_.compute(Op::subtract, high, low), Table::largest_array));
    for (Node* count : {counter_.first, counter_.limit}) require(is_below(value_when(position, count), size));
  });
  entry_.block->nodes.push_back(jump);
  if (!holds) return false;
  is_relied_on_ = true;
  b_.assume(is_inside);
  return true;
}

bool CountedLoop::stays_in_range(const Node* next_index, const Node* next_visible) {
  Node* index = counter_.index;
  // Once the loop is relied on, its jumps back may go without a poll, and so have to make progress.
  if (next_index == index && next_visible == counter_.visible) return !is_relied_on_;
  const Check goes_on = counter_.step > 0 ? is_less(index, counter_.limit) : is_less(counter_.limit, index);
  return next_index == next_visible && next_index->op == Op::add && next_index->inputs[0] == index &&
         next_index->inputs[1]->is(counter_.step) && b_.decide(goes_on) == true;
}

}  // namespace perigee::jit
