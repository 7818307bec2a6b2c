#include "vm/jit/builder/tail_call_counts.h"

#include "compiler/dialect/debug_information.h"

namespace perigee::jit {

void count_tail_call(Builder& b, int slot, Node* link) {
  if (!rule::counts_tail_calls(b.state.dialect)) return;
  static_assert(sizeof(Value) == sizeof(std::uint32_t) << 2);
  Node* stack_end = b.load(b.in_state(b.state.stack_limit, "stack_limit"));
  Node* distance = b.compute(Op::shift_right, b.compute(Op::subtract, stack_end, b.stack.pointer_to(slot)), 2);
  const Address count{.start = stack_end, .offset = -4, .index = distance, .width = Width::four, .label = "tail_calls"};
  const Check is_first =
      link->is_constant() ? is_equal(link->value() & Link::tail_call_bit, 0) : are_disjoint(link, Link::tail_call_bit);
  b.store(count,
          b.decide(is_first) == true ? b.constant(1) : b.compute(Op::add, b.select(is_first, 0, b.load(count)), 1));
}

}  // namespace perigee::jit
