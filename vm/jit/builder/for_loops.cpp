#include "vm/jit/builder/for_loops.h"

#include "compiler/dialect/numbers.h"
#include "vm/jit/builder/calls.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/builder/traversals.h"

namespace perigee::jit {
namespace {

// The slots of a numeric `for` whose registers start at that slot.
constexpr ForRegisters for_slots(int first, Opcode opcode) {
  const ForRegisters own = for_registers(opcode);
  return {first + own.index, first + own.limit, first + own.step, first + own.variable};
}

// Whether the loop counts up. It falls back if the loop has gone both ways.
bool expect_direction(Builder& b, Node* step) {
  const bool is_float = step->rep == Rep::floating;
  Node* zero = is_float ? b.float_constant(0) : b.constant(0);
  const Test less{is_float ? Relation::float_less : Relation::less};
  const Check is_up{less, zero, step};
  const std::optional<bool> known = b.decide(is_up);
  if (!known && b.saw(Feedback::stepped_up) == b.saw(Feedback::stepped_down)) fall_back(b);
  const bool goes_up = known.value_or(b.saw(Feedback::stepped_up));
  b.guard(goes_up ? is_up : Check{less, step, zero});
  return goes_up;
}

[[noreturn]] void start_iteration(Builder& b, Boxed index) {
  const ForRegisters slots = for_slots(b.slot_at(b.pc()->a), b.pc()->plain);
  b.stack.write(slots.index, index);
  b.stack.write(slots.variable, index);
  go_to(b, b.pc()->target());
}

[[noreturn]] void step_float_loop(Builder& b, Node* index, Node* limit, Node* step) {
  const bool goes_up = expect_direction(b, step);
  Node* next = b.compute(Op::float_add, index, step);
  b.when(!(goes_up ? is_at_most_float(next, limit) : is_at_most_float(limit, next)), [&] { go_on(b); }, odds::unlikely);
  start_iteration(b, floating(b, next));
}

// The test is made before the step is added, which could overflow.
[[noreturn]] void step_integer_loop(Builder& b, Node* index, Node* limit, Node* step) {
  const bool goes_up = expect_direction(b, step);
  Node* low = goes_up ? index : limit;
  Node* high = goes_up ? limit : index;
  Check goes_on = is_less(low, high);
  if (!step->is(1) && !step->is(-1)) {
    b.guard(!is_less(high, low));
    Node* distance = b.compute(Op::subtract, high, low);
    goes_on = !is_below(distance, goes_up ? step : b.compute(Op::subtract, 0, step));
  }
  const auto finish_loop = [&] {
    // Where the last step would wrap around, the interpreter knows what follows.
    if (!rule::counts_loop_turns(b.state.dialect) && !has_doubles(b)) {
      Node* wrapped = b.compute(Op::add, index, step);
      b.guard(goes_up ? is_less(index, wrapped) : is_less(wrapped, index));
    }
    go_on(b);
  };
  b.when(!goes_on, finish_loop, odds::unlikely);
  start_iteration(b, integer(b, b.compute(Op::add, index, step)));
}

// The builtin that is, or has always been, the loop's iterator. Null if there is none.
NativeFunction* usual_iterator(Builder& b, int loop) {
  const Slot& known = b.stack[loop];
  if (tag_of(known.tag) == Tag::native_function && known.payload != nullptr && known.payload->is_constant())
    return known.payload->as<NativeFunction>();
  const Cases<Target>& targets = b.feedback().objects().targets;
  if (!targets.is_usable() || targets.count != 1 || tag_of(known.tag) == Tag::closure) return nullptr;
  Object* usual = targets.items[0].key;
  return usual->kind == ObjectKind::native_function ? static_cast<NativeFunction*>(usual) : nullptr;
}

}  // namespace

void translate_for_prepare(Builder& b) {
  const int loop = b.slot_at(b.pc()->a);
  constexpr int limit_at = for_with_copy.limit;
  constexpr int step_at = for_with_copy.step;
  const auto tags_of = [&](int index) { return operand_tags(b, loop + index, index); };
  if (!tags_of(0).is_only(Tag::integer) || !tags_of(step_at).is_only(Tag::integer) ||
      !tags_of(limit_at).is_within(number_tags)) {
    fall_back(b);
  }
  Node* first = expect(b, loop, Tag::integer);
  Node* step = expect(b, loop + step_at, Tag::integer);
  const bool goes_up = expect_direction(b, step);
  // A loop of doubles starts from `first - step + step`, which may round.
  if (has_doubles(b) && !step->is(1) && !step->is(-1)) b.guard(is_safe(b, b.compute(Op::subtract, first, step)));

  for_each_tag(b, loop + limit_at, tags_of(limit_at), [&](Boxed given) {
    const bool is_float = tag_of(given.tag) == Tag::floating;
    Node* limit = is_float
                      ? to_integer(b, floating(b, b.compute(goes_up ? Op::float_floor : Op::float_ceil, given.payload)))
                      : given.payload;
    b.when(
        goes_up ? is_less(limit, first) : is_less(first, limit), [&] { go_to(b, b.pc()->target()); }, odds::unlikely);
    if (is_float) b.stack.write(loop + limit_at, integer(b, limit));
    const ForRegisters own = prepares_in_place(*b.pc()) ? for_in_place : for_with_copy;
    if (own.step != step_at) b.stack.write(loop + own.step, integer(b, step));
    b.stack.write(loop + own.variable, integer(b, first));
    go_on(b);
  });
}

void translate_for_loop(Builder& b) {
  const Opcode opcode = b.pc()->plain;
  const ForRegisters slots = for_slots(b.slot_at(b.pc()->a), opcode);
  const TagSet tags = operand_tags(b, slots.index, for_registers(opcode).index);
  // Where numbers are doubles, the values that a loop happens to get decide whether it counts in integers.
  if (tags.empty() || !tags.is_within(number_tags) || (tags.size() != 1 && !has_doubles(b))) fall_back(b);
  for_each_tag(b, slots.index, tags, [&](Boxed index) {
    const Tag tag = *tag_of(index.tag);
    Node* limit = expect(b, slots.limit, tag);
    if (tag == Tag::floating) step_float_loop(b, index.payload, limit, expect(b, slots.step, tag));
    step_integer_loop(b, index.payload, limit, steps_by_one(opcode) ? b.constant(1) : expect(b, slots.step, tag));
  });
}

void translate_iterator_call(Builder& b) {
  const int loop = b.slot_at(b.pc()->b);
  NativeFunction* iterator = usual_iterator(b, loop);
  const Intrinsic intrinsic = iterator != nullptr ? iterator->intrinsic : Intrinsic::none;
  const bool is_list = intrinsic == Intrinsic::ipairs_step && !b.saw(Feedback::missed);
  if ((is_list || intrinsic == Intrinsic::next) && b.pc()->c <= 2 && operand_tags(b, loop + 1, 0).is_only(Tag::table)) {
    b.guard(is_equal(expect(b, loop, Tag::native_function), b.object_constant(iterator)));
    Node* table = b.objects.materialize(expect(b, loop + 1, Tag::table));
    is_list ? step_through_list(b, table) : step_through_table(b, table);
  }
  const int callee = b.slot_at(b.pc()->a);
  b.stack.copy(callee, loop);
  b.stack.copy(callee + 1, loop + 1);
  b.stack.copy(callee + 2, b.slot_at(b.pc()->iteration.control));
  dispatch_call(b, callee, callee + 3);
}

void translate_iterator_loop(Builder& b) {
  const int key = b.slot_at(b.pc()->a);
  b.when(has_tag(b.stack.read_tag(key), Tag::nil), [&] { go_on(b); }, odds::unlikely);
  b.stack.copy(b.slot_at(b.pc()->branch.other), key);
  go_to(b, b.pc()->target());
}

}  // namespace perigee::jit
