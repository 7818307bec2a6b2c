#include "vm/jit/builder/tail_calls.h"

#include "compiler/dialect/debug_information.h"
#include "vm/jit/builder/core/layout.h"
#include "vm/jit/builder/varargs.h"

namespace perigee::jit {
namespace {

// Follows Thread::count_tail_call. `link` is what the slot has before the call. It never exits.
void count_tail_call(Builder& b, Node* slot, Node* link) {
  if (!rule::counts_tail_calls(b.state.dialect)) return;
  static_assert(sizeof(Value) == sizeof(std::uint32_t) << 2);
  Node* stack_end = b.load(b.in_state(b.state.stack_limit, "stack_limit"));
  Node* distance = b.compute(Op::shift_right, b.compute(Op::subtract, stack_end, slot), 2);
  const Address count{.start = stack_end, .offset = -4, .index = distance, .width = Width::four, .label = "tail_calls"};
  const Check is_first =
      link->is_constant() ? is_equal(link->value() & Link::tail_call_bit, 0) : are_disjoint(link, Link::tail_call_bit);
  b.store(count,
          b.decide(is_first) == true ? b.constant(1) : b.compute(Op::add, b.select(is_first, 0, b.load(count)), 1));
}

}  // namespace

// A frame with extra arguments has another place, which a tail call from a real frame cannot reach.
bool can_replace_frame(Builder& b, const Function& function) {
  return b.pc()->plain != Opcode::tail_call || !b.frame().returns_for_real() ||
         (!b.frame().function().proto->is_vararg && !function.proto->is_vararg);
}

int move_call_down(Builder& b, int callee, int end) {
  const int destination = b.frame().result_slot;
  List<Slot> moved(b.pool);
  for (int slot = callee; slot < end; ++slot) {
    b.stack.read(slot);
    moved.push_back(b.stack[slot]);
  }
  if (b.frame().returns_for_real()) {
    const ValueAddress own = b.stack.address_of(destination);
    Node* closure = b.objects.materialize(moved[0].payload);
    b.store(own.payload, closure);
    Node* link = b.load(own.tag);
    count_tail_call(b, b.stack.pointer_to(destination), link);
    b.store(own.tag, b.compute(Op::bit_or, link, Link::tail_call_bit));
    b.stack.discard_from(destination + 1);
    b.stack.know_payload(destination, closure);
  } else {
    const Link link = Link::in({0, *tag_of(b.stack[destination].tag)});
    count_tail_call(b, b.stack.pointer_to(destination), b.stack[destination].tag);
    b.stack.discard_from(destination);
    b.stack.write(destination, {link_constant(b, link.as_tail_call()), moved[0].payload});
  }
  for (int index = 1; index < end - callee; ++index)
    b.stack.write(destination + index, {moved[index].tag, moved[index].payload}, moved[index].function);
  b.stack.set_list_end(no_list);
  return destination + end - callee;
}

Node* move_call_below_extras(Builder& b, int callee, int end) {
  List<Boxed> moved(b.pool);
  for (int slot = callee; slot < end; ++slot) moved.push_back(b.stack.read(slot));
  Node* destination = find_result_slot(b);
  const auto slot_at = [&](int index) { return ValueAddress::at({destination, index * std::int64_t{sizeof(Value)}}); };
  Node* link = b.load(slot_at(0).tag);
  count_tail_call(b, destination, link);
  b.stack.discard_from(root_base);
  b.store(b.stack.address_of(0).tag, Tag::nil);
  moved[0].tag = b.compute(Op::bit_or, link, Link::tail_call_bit);
  for (int index = 0; index < end - callee; ++index) store_value(b, slot_at(index), moved[index]);
  b.store(open_end(b), b.pointer_to(slot_at(end - callee).payload));
  return b.pointer_to(slot_at(1).payload);
}

}  // namespace perigee::jit
