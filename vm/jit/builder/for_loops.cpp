// The instructions of numeric and generic `for` loops.
#include "vm/jit/builder/translator.h"

namespace perigee::jit {

// Whether the loop counts up. Nothing if it has gone both ways.
std::optional<bool> Translator::expect_direction(Node* step, bool is_float) {
  Node* zero = is_float ? float_constant(0) : constant(0);
  const Relation less = is_float ? Relation::float_less : Relation::less;
  const Check is_up{{less}, zero, step};
  const std::optional<bool> known = decide(is_up);
  if (!known && feedback().saw(Feedback::stepped_up) == feedback().saw(Feedback::stepped_down)) return std::nullopt;
  const bool goes_up = known.value_or(feedback().saw(Feedback::stepped_up));
  guard(goes_up ? is_up : Check{{less}, step, zero});
  return goes_up;
}

void Translator::translate_for_prepare() {
  const int loop = slot_at(pc_->a);
  const auto tags_of = [&](int index) { return tags_in(loop + index, feedback().operands[index]); };
  if (!tags_of(0).is_only(Tag::integer) || !tags_of(2).is_only(Tag::integer) || !tags_of(1).is_within(number_tags))
    return detour();
  Node* first = expect(loop, Tag::integer);
  const std::optional<bool> goes_up = expect_direction(expect(loop + 2, Tag::integer), false);
  if (!goes_up) return detour();

  for_each_tag(loop + 1, tags_of(1), [&](Boxed limit) {
    if (tag_of(limit.tag) == Tag::floating) {
      limit = integer(to_integer(floating(compute(*goes_up ? Op::float_floor : Op::float_ceil, limit.payload))));
    }
    const Check is_empty = *goes_up ? is_less(limit.payload, first) : is_less(first, limit.payload);
    if (!when(is_empty, [&] { go_to(pc_->target()); }, 0.1F)) return;
    if (limit.payload != slot(loop + 1).payload) write(loop + 1, limit);
    write(loop + 3, integer(first));
    go_on();
  });
}

void Translator::translate_for_loop() {
  const int loop = slot_at(pc_->a);
  const TagSet tags = tags_in(loop, feedback().operands[0]);
  if (tags.size() != 1 || !tags.is_within(number_tags)) return detour();
  const Tag tag = tags.first();
  Node* index = expect(loop, tag);
  Node* limit = expect(loop + 1, tag);
  Node* step = pc_->plain == Opcode::for_loop_by_one && tag == Tag::integer ? constant(1) : expect(loop + 2, tag);
  const std::optional<bool> goes_up = expect_direction(step, tag == Tag::floating);
  if (!goes_up) return detour();

  // Each of these tests is made before the step is added, which could overflow.
  Node* next = nullptr;
  Check goes_on{};
  if (tag == Tag::floating) {
    next = compute(Op::float_add, index, step);
    goes_on = {{Relation::float_less_equal}, *goes_up ? next : limit, *goes_up ? limit : next};
  } else if (step->is(1) || step->is(-1)) {
    goes_on = *goes_up ? is_less(index, limit) : is_less(limit, index);
  } else {
    guard(*goes_up ? !is_less(limit, index) : !is_less(index, limit));
    Node* distance = compute(Op::subtract, *goes_up ? limit : index, *goes_up ? index : limit);
    goes_on = !is_below(distance, *goes_up ? step : compute(Op::subtract, constant(0), step));
  }

  const auto finish_loop = [&] {
    // Where the last step would wrap around, the interpreter knows what follows.
    if (!state.dialect.counts_loop_turns && tag == Tag::integer) {
      Node* wrapped = compute(Op::add, index, step);
      guard(*goes_up ? is_less(index, wrapped) : is_less(wrapped, index));
    }
    go_on();
  };
  if (!when(!goes_on, finish_loop, 0.1F)) return;
  const Boxed value{constant(tag), next != nullptr ? next : compute(Op::add, index, step)};
  write(loop, value);
  write(loop + 3, value);
  go_to(pc_->target());
}

void Translator::translate_iterator_call() {
  const int loop = slot_at(pc_->b);
  const int variables = slot_at(pc_->a);
  const Cases<Target>& targets = feedback().objects().targets;
  const Node* known = tag_of(slot(loop).tag) == Tag::native_function ? slot(loop).payload : nullptr;
  Object* iterator = known != nullptr && known->is_constant() ? known->as<Object>() : nullptr;
  if (iterator == nullptr && targets.is_usable() && targets.count == 1 && tag_of(slot(loop).tag) != Tag::closure) {
    iterator = targets.items[0].key;
  }
  const bool is_native = iterator != nullptr && iterator->kind == ObjectKind::native_function;
  const Intrinsic intrinsic = is_native ? static_cast<NativeFunction*>(iterator)->intrinsic : Intrinsic::none;
  const bool is_list = intrinsic == Intrinsic::ipairs_step && !feedback().saw(Feedback::missed);
  if ((is_list || intrinsic == Intrinsic::next) && pc_->c <= 2 &&
      tags_in(loop + 1, feedback().operands[0]).is_only(Tag::table)) {
    guard(is_equal(expect(loop, Tag::native_function), object_constant(iterator)));
    Node* table = real(expect(loop + 1, Tag::table));
    return is_list ? step_through_list(table) : step_through_table(table);
  }
  for (int index = 0; index < 3; ++index) copy(variables + index, loop + index);
  dispatch_call(variables, variables + 3);
}

}  // namespace perigee::jit
