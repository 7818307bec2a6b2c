// Loops whose counter moves by one from a first value to a limit, and the bounds checks that this saves them.
#include <algorithm>

#include "vm/jit/builder/loops.h"

namespace perigee::jit {
namespace {

// A branch keeps less than this share of the turns, however one-sided it has been.
constexpr float share_of_every_turn = 0.985F;

}  // namespace

void Loop::find_counter(int index_slot, bool steps_by_one) {
  const auto integer_variable = [&](int slot) -> const Variable* {
    const auto found = std::ranges::find(variables_, slot, &Variable::slot);
    return found != variables_.end() && found->payload != nullptr && tag_of(found->tag) == Tag::integer ? &*found
                                                                                                        : nullptr;
  };
  const auto fixed_integer = [&](int slot) {
    return !believed_.slots[slot] && tag_of(emitter_.slot(slot).tag) == Tag::integer ? emitter_.slot(slot).payload
                                                                                     : nullptr;
  };
  const Variable* index = integer_variable(index_slot);
  const Variable* visible = integer_variable(index_slot + 3);
  Node* limit = fixed_integer(index_slot + 1);
  const Node* step = steps_by_one ? emitter_.constant(1) : fixed_integer(index_slot + 2);
  if (knowledge_.has_odd_counter || index == nullptr || visible == nullptr || limit == nullptr || step == nullptr)
    return;
  if (index->inputs[0].payload == visible->inputs[0].payload && (step->is(1) || step->is(-1)))
    counter_ = {index, visible, limit, step->value};
}

bool Loop::is_from_outside(const Node* node) const {
  return node->is_constant() || (node->id < first_inner_node_ && node->block != head_);
}

// Whether the node is the counter or its negation, plus something that the loop does not change.
bool Loop::moves_with(const Node* node, const Counter& counter) const {
  if (node == counter.visible->payload) return true;
  if ((node->op != Op::add && node->op != Op::subtract) || is_from_outside(node)) return false;
  if (is_from_outside(node->inputs[0])) return moves_with(node->inputs[1], counter);
  return is_from_outside(node->inputs[1]) && moves_with(node->inputs[0], counter);
}

// What such a node is when the counter is `count`.
Node* Loop::value_when(Node* node, Node* count) {
  if (is_from_outside(node)) return node;
  if (node->op == Op::phi) return count;
  Node* left = value_when(node->inputs[0], count);
  return emitter_.compute(node->op, left, value_when(node->inputs[1], count));
}

bool Loop::guard_all_turns(Check is_inside) {
  if (!counter_ || emitter_.path.frequency < head_->frequency * share_of_every_turn ||
      !is_from_outside(is_inside.right) || !moves_with(is_inside.left, *counter_)) {
    return false;
  }
  Node* first = counter_->index->inputs[0].payload;
  Node* last = counter_->limit;
  Node* low = counter_->step > 0 ? first : last;
  Node* high = counter_->step > 0 ? last : first;

  bool holds = true;
  Node* jump = entry_.block->terminator();
  entry_.block->nodes.pop_back();
  emitter_.on_path(entry_, [&] {
    const auto require = [&](Check check) {
      holds = holds && emitter_.decide(check) != false;
      if (holds) emitter_.guard(check, ExitReason::past_array);
    };
    // With so few turns, no key between the two ends has wrapped around.
    require(is_below(emitter_.compute(Op::subtract, high, low), emitter_.constant(Table::largest_array)));
    for (Node* count : {first, last}) require(is_below(value_when(is_inside.left, count), is_inside.right));
  });
  entry_.block->nodes.push_back(jump);
  if (!holds) return false;
  counter_->is_relied_on = true;
  emitter_.assume(is_inside);
  return true;
}

// On the path that is about to jump back. Only a damaged chunk, or a loop made of `goto`, can fail this.
bool Loop::steps_as_expected(const Counter& counter) {
  Node* index = counter.index->payload;
  const Node* next = counter.index->inputs.back().payload;
  const Check goes_on = counter.step > 0 ? is_less(index, counter.limit) : is_less(counter.limit, index);
  return next == counter.visible->inputs.back().payload && next->op == Op::add && next->inputs[0] == index &&
         next->inputs[1]->is(counter.step) && emitter_.decide(goes_on) == true;
}

// One pass over an array that allocates nothing need not stop for the collector, and an interrupt can wait for its end.
bool Loop::is_brief() const {
  const auto may_take_long = [](const Node* node) {
    return node->op == Op::call_helper || node->op == Op::allocate || node->is_virtual();
  };
  return counter_ && counter_->is_relied_on && !knowledge_.has_inner_loop &&
         std::ranges::none_of(std::span(emitter_.graph.nodes).subspan(first_inner_node_), may_take_long);
}

}  // namespace perigee::jit
