// Conditional jumps.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {
namespace {

constexpr int most_compared_tags = 3;

// Integers up to this size convert to floats exactly.
constexpr std::int64_t exact_range = std::int64_t{1} << 53;

}  // namespace

void Translator::translate_test() {
  const int tested = slot_at(pc_->a);
  Node* tag = read_tag(tested);
  switch (test_of(pc_->plain)) {
    case Opcode::jump_if_truthy: return finish_test(is_truthy(tag));
    case Opcode::jump_if_tag: return finish_test(has_tag(tag, static_cast<Tag>(pc_->bits)));
    case Opcode::jump_if_string:
      if (!when(!has_tag(tag, Tag::short_string), [&] { finish_test(false); }, 0.1F)) return;
      return finish_test(is_equal(read_payload(tested), object_constant(reinterpret_cast<Object*>(pc_->bits))));
    default: {
      const Check jumps = jumps_if_true(pc_->plain) ? is_truthy(tag) : !is_truthy(tag);
      if (frame_->profile.at(pc_ + 1).count == 0 && !decide(jumps)) guard(jumps, ExitReason::new_path);
      if (!when(!jumps, [&] { go_on(); })) return;
      copy(slot_at(pc_->more.d), tested);
      return go_to(pc_->target());
    }
  }
}

void Translator::translate_small_comparison() {
  const int tested = slot_at(pc_->a);
  const Opcode test = test_of(pc_->plain);
  const bool is_on_left = has_number_on_left(test);
  TagSet tags = tags_in(tested, feedback().operands[is_on_left ? 1 : 0]);
  if (test == Opcode::jump_if_at && !tags.is_within(number_tags)) {
    const Check is_number =
        is_below(compute(Op::subtract, read_tag(tested), static_cast<std::int64_t>(Tag::integer)), constant(2));
    if (!when(!is_number, [&] { finish_test(false); })) return;
    tags = tags & number_tags;
  }
  if (!tags.is_within(number_tags)) return detour();
  for_each_tag(tested, tags, [&](Boxed value) {
    const Boxed number = integer(constant(pc_->more.e));
    const Opcode order = test == Opcode::jump_if_at                                       ? Opcode::jump_if_equal
                         : test == Opcode::jump_if_below || test == Opcode::jump_if_above ? Opcode::jump_if_less
                                                                                          : Opcode::jump_if_less_equal;
    compare_numbers(order, is_on_left ? number : value, is_on_left ? value : number);
  });
}

Node* Translator::to_exact_float(Boxed number) {
  if (tag_of(number.tag) == Tag::integer)
    guard(is_below(compute(Op::add, number.payload, exact_range), constant(2 * exact_range)));
  return to_float(number);
}

void Translator::compare_numbers(Opcode test, Boxed left, Boxed right) {
  if (tag_of(left.tag) == Tag::integer && tag_of(right.tag) == Tag::integer) {
    if (test == Opcode::jump_if_equal) {
      return finish_test(left.payload->is_constant() ? is_equal(right.payload, left.payload)
                                                     : is_equal(left.payload, right.payload));
    }
    return finish_test(test == Opcode::jump_if_less ? is_less(left.payload, right.payload)
                                                    : !is_less(right.payload, left.payload));
  }
  const Relation relation = test == Opcode::jump_if_equal  ? Relation::float_equal
                            : test == Opcode::jump_if_less ? Relation::float_less
                                                           : Relation::float_less_equal;
  Node* first = to_exact_float(left);
  finish_test({{relation}, first, to_exact_float(right)});
}

void Translator::translate_order() {
  const int first = slot_at(pc_->a);
  const int second = slot_at(pc_->more.d);
  const TagSet left_tags = tags_in(first, feedback().operands[0]);
  const TagSet right_tags = tags_in(second, feedback().operands[1]);
  if ((left_tags | right_tags).is_within(number_tags)) {
    return for_each_tag(first, left_tags, [&](Boxed left) {
      for_each_tag(second, tags_in(second, right_tags),
                   [&](Boxed right) { compare_numbers(test_of(pc_->plain), left, right); });
    });
  }
  const Boxed left = read(first);
  const Boxed right = read(second);
  if (!(left_tags | right_tags).is_within(number_tags | string_tags)) {
    if (!call_operator_metamethod(left, right)) detour();
    return;
  }
  Node* result = call_helper(helpers::less, {left.tag, payload_word(left), right.tag, payload_word(right),
                                             constant(test_of(pc_->plain) == Opcode::jump_if_less ? 0 : 1)});
  guard(!is_equal(result, constant(helpers::declined)));
  finish_test(!is_equal(result, constant(0)));
}

void Translator::compare_by_metamethod() {
  const int first = slot_at(pc_->a);
  const int second = slot_at(pc_->more.d);
  if (!(tags_in(first, feedback().operands[0]) | tags_in(second, feedback().operands[1])).is_only(Tag::table))
    return detour();
  const Boxed left{constant(Tag::table), expect(first, Tag::table)};
  const Boxed right{constant(Tag::table), expect(second, Tag::table)};
  if (!when(are_same_object(left.payload, right.payload), [&] { finish_test(true); }, 0.1F)) return;
  if (!call_operator_metamethod(left, right)) detour();
}

Check Translator::are_same_object(Node* one, Node* other) {
  one = current(one);
  other = current(other);
  if (one->is_virtual() || other->is_virtual()) return is_equal(constant(one == other ? 1 : 0), constant(1));
  return one->is_constant() ? is_equal(other, one) : is_equal(one, other);
}

void Translator::translate_equality() {
  if (feedback().saw(Feedback::called_metamethod)) return compare_by_metamethod();
  int first = slot_at(pc_->a);
  int second = slot_at(pc_->more.d);
  TagSet left_tags = tags_in(first, feedback().operands[0]);
  TagSet right_tags = tags_in(second, feedback().operands[1]);
  if (tag_of(slot(second).tag) || (!tag_of(slot(first).tag) && right_tags.size() < left_tags.size())) {
    std::swap(first, second);
    std::swap(left_tags, right_tags);
  }
  if (left_tags.size() <= most_compared_tags) {
    return for_each_tag(first, left_tags, [&](Boxed known) { compare_with_tag(known, second, right_tags); });
  }
  const Boxed left = read(first);
  const Boxed right = read(second);
  Node* result = call_helper(helpers::equal, {left.tag, payload_word(left), right.tag, payload_word(right)});
  guard(!is_equal(result, constant(helpers::declined)));
  finish_test(!is_equal(result, constant(0)));
}

void Translator::compare_with_tag(Boxed known, int other_slot, TagSet other_tags) {
  const Tag tag = *tag_of(known.tag);
  Node* other_tag = read_tag(other_slot);
  if (!has_payload(tag)) return finish_test(has_tag(other_tag, tag));

  if (number_tags.has(tag)) {
    const Tag other_kind = tag == Tag::integer ? Tag::floating : Tag::integer;
    const auto compare_mixed = [&] {
      compare_numbers(Opcode::jump_if_equal, known, {constant(other_kind), expect(other_slot, other_kind)});
    };
    if (other_tags.has(other_kind) || tag_of(other_tag)) {
      if (!when(has_tag(other_tag, other_kind), compare_mixed)) return;
    } else if (!other_tags.is_only(tag)) {
      guard(!has_tag(other_tag, other_kind));
    }
  }
  const bool always_matches = other_tags.is_only(tag) && !tag_of(other_tag);
  if (!always_matches && !when(!has_tag(other_tag, tag), [&] { finish_test(false); })) return;
  Node* other = expect(other_slot, tag);
  if (number_tags.has(tag)) return compare_numbers(Opcode::jump_if_equal, known, {known.tag, other});

  if (tag == Tag::long_string || tag == Tag::userdata) {
    Node* result = call_helper(helpers::equal, {known.tag, known.payload, known.tag, other});
    guard(!is_equal(result, constant(helpers::declined)));
    return finish_test(!is_equal(result, constant(0)));
  }
  if (tag == Tag::table) {
    expect_no_metamethod(known.payload, Metamethod::equal);
    expect_no_metamethod(other, Metamethod::equal);
  }
  // Whether two closures are one object is decided when they are made.
  if (tag == Tag::closure) {
    real(known.payload);
    real(other);
  }
  finish_test(are_same_object(known.payload, other));
}

}  // namespace perigee::jit
