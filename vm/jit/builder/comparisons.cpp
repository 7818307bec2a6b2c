#include "vm/jit/builder/comparisons.h"

#include "vm/interpreter/metamethods.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/metamethods.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// The instruction's own: `equal`, `less` or `less_equal`.
Metamethod comparison_of(Builder& b) { return info_of(b.pc()->plain).metamethod; }

[[noreturn]] void compare_floats(Builder& b, Node* left, Node* right) {
  const Metamethod comparison = comparison_of(b);
  if (comparison == Metamethod::equal) finish_test(b, {{Relation::float_equal}, left, right});
  finish_test(b, comparison == Metamethod::less ? is_less_float(left, right) : is_at_most_float(left, right));
}

[[noreturn]] void compare_numbers(Builder& b, Boxed left, Boxed right) {
  if (tag_of(left.tag) == Tag::floating || tag_of(right.tag) == Tag::floating) {
    Node* first = to_exact_float(b, left);
    compare_floats(b, first, to_exact_float(b, right));
  }
  finish_test(b, compare_integers(b.pc()->plain, left.payload, right.payload));
}

// Compares both as floats, with no branch on their subtypes. It returns where an integer is too large for that.
void compare_blended(Builder& b, Boxed left, Boxed right) {
  join(b, [&](Join& inexact) {
    for (const Boxed number : {left, right}) {
      if (has_doubles(b)) break;
      Node* whole = b.select(has_tag(number.tag, Tag::integer), b.as_word(number.payload), 0);
      inexact.arrive_if(!is_exact_as_float(b, whole), odds::rare);
    }
    Node* first = to_float(b, left);
    compare_floats(b, first, to_float(b, right));
  });
}

[[noreturn]] void finish_by_helper(Builder& b, Node* answer) {
  b.guard(!is_equal(answer, helpers::declined));
  finish_test(b, !is_equal(answer, 0));
}

[[noreturn]] void equate_by_helper(Builder& b, Boxed left, Boxed right) {
  Node* first = payload_word(b, left);
  finish_by_helper(b, b.call_helper(helpers::equal, left.tag, first, right.tag, payload_word(b, right)));
}

[[noreturn]] void compare_with_literal(Builder& b, int slot) {
  const bool is_on_left = has_number_on_left(b.pc()->plain);
  const Boxed literal = integer(b, b.pc()->literal.number);
  TagSet tags = operand_tags(b, slot, is_on_left ? 1 : 0);
  if (comparison_of(b) == Metamethod::equal && !tags.is_within(number_tags)) {
    b.when(!is_number(b, b.stack.read_tag(slot)), [&] { finish_test(b, false); });
    tags = tags & number_tags;
  }
  if (!tags.is_within(number_tags)) fall_back(b);
  if (has_erratic_subtypes(b, tags, {})) {
    // Rounding an integer cannot take it to the other side of so small a number.
    Node* value = to_float(b, expect_number(b, slot, tags));
    compare_floats(b, is_on_left ? to_float(b, literal) : value, is_on_left ? value : to_float(b, literal));
  }
  for_each_tag(b, slot, tags,
               [&](Boxed value) { compare_numbers(b, is_on_left ? literal : value, is_on_left ? value : literal); });
}

[[noreturn]] void compare_order(Builder& b, int first, int second) {
  const TagSet left_tags = operand_tags(b, first, 0);
  const TagSet right_tags = operand_tags(b, second, 1);
  const TagSet tags = left_tags | right_tags;
  if (tags.is_within(number_tags) && !has_erratic_subtypes(b, left_tags, right_tags)) {
    for_each_tag(b, first, left_tags, [&](Boxed left) {
      for_each_tag(b, second, tags_in(b, second, right_tags), [&](Boxed right) { compare_numbers(b, left, right); });
    });
  }
  if (tags.is_within(number_tags)) {
    const Boxed left = expect_number(b, first, left_tags);
    compare_blended(b, left, expect_number(b, second, right_tags));
  }
  const Boxed left = b.stack.read(first);
  const Boxed right = b.stack.read(second);
  if (!tags.is_within(number_tags | string_tags)) call_operator_metamethod(b, left, right);
  Node* left_word = payload_word(b, left);
  finish_by_helper(b, b.call_helper(helpers::less, left.tag, left_word, right.tag, payload_word(b, right),
                                    comparison_of(b) == Metamethod::less_equal));
}

[[noreturn]] void equate_by_metamethod(Builder& b, int first, int second) {
  if (!(operand_tags(b, first, 0) | operand_tags(b, second, 1)).is_only(Tag::table)) fall_back(b);
  const Boxed left = expect_value(b, first, Tag::table);
  const Boxed right = expect_value(b, second, Tag::table);
  b.when(are_same_object(b, left.payload, right.payload), [&] { finish_test(b, true); }, odds::unlikely);
  call_operator_metamethod(b, left, right);
}

[[noreturn]] void equate_with_known_tag(Builder& b, Boxed known, int other_slot, TagSet other_tags) {
  const Tag tag = *tag_of(known.tag);
  Node* other_tag = b.stack.read_tag(other_slot);
  if (!has_payload(tag)) finish_test(b, has_tag(other_tag, tag));

  if (number_tags.has(tag)) {
    const Tag subtype = tag == Tag::integer ? Tag::floating : Tag::integer;
    if (other_tags.has(subtype) || other_tag->is_constant()) {
      b.when(has_tag(other_tag, subtype), [&] { compare_numbers(b, known, expect_value(b, other_slot, subtype)); });
    } else if (!other_tags.is_only(tag)) {
      b.guard(!has_tag(other_tag, subtype));
    }
  }
  if (!other_tags.is_only(tag) || other_tag->is_constant())
    b.when(!has_tag(other_tag, tag), [&] { finish_test(b, false); });
  const Boxed other = expect_value(b, other_slot, tag);
  if (number_tags.has(tag)) compare_numbers(b, known, other);
  if (tag == Tag::long_string || tag == Tag::userdata) equate_by_helper(b, known, other);
  // No __eq is asked about a table and itself.
  const bool may_have_eq = (b.state.shapes.metamethods_in_use & bit_of(Metamethod::equal)) != 0;
  if (tag == Tag::table && may_have_eq && b.saw(Feedback::had_metatable))
    b.when(are_same_object(b, known.payload, other.payload), [&] { finish_test(b, true); });
  for (Node* object : {known.payload, other.payload}) {
    if (tag == Tag::table) expect_no_metamethod(b, object, Metamethod::equal);
    // Whether two closures are one object is decided when they are made.
    if (tag == Tag::closure) b.objects.materialize(object);
  }
  finish_test(b, are_same_object(b, known.payload, other.payload));
}

// The operand with fewer types gets a case for each.
[[noreturn]] void equate(Builder& b, int first, int second) {
  if (b.saw(Feedback::called_metamethod)) equate_by_metamethod(b, first, second);
  TagSet left_tags = operand_tags(b, first, 0);
  TagSet right_tags = operand_tags(b, second, 1);
  if (tag_of(b.stack[second].tag) || (!tag_of(b.stack[first].tag) && right_tags.size() < left_tags.size())) {
    std::swap(first, second);
    std::swap(left_tags, right_tags);
  }
  if (left_tags.size() <= tuning::most_compared_tags)
    for_each_tag(b, first, left_tags, [&](Boxed known) { equate_with_known_tag(b, known, second, right_tags); });
  const Boxed left = b.stack.read(first);
  equate_by_helper(b, left, b.stack.read(second));
}

// What `if node then` finds is mostly indexed next, so asking for a table at once saves the second check.
bool is_table_unless(Builder& b, const Node* tag, TagSet others) {
  const TagSet seen = b.feedback().operands[0];
  return b.code.uses(Optimization::optional_tables) && !tag->is_constant() && tag->tags.has(Tag::table) &&
         seen.has(Tag::table) && seen.is_within(others | TagSet{Tag::table});
}

[[noreturn]] void test_truth(Builder& b, Node* tag) {
  if (is_table_unless(b, tag, {Tag::nil, Tag::false_value})) finish_test_of_table(b, tag, true, !is_truthy(tag));
  finish_test(b, is_truthy(tag));
}

[[noreturn]] void test_tag(Builder& b, Node* tag, Tag wanted) {
  if (is_table_unless(b, tag, {wanted})) finish_test_of_table(b, tag, false, has_tag(tag, wanted));
  finish_test(b, has_tag(tag, wanted));
}

// Goes on where the operand of `==` is no userdata. A cdata is asked about a value of any type, even nil.
void divert_userdata(Builder& b, int slot, int operand) {
  const Check is_userdata = has_tag(b.stack.read_tag(slot), Tag::userdata);
  if (!operand_tags(b, slot, operand).has(Tag::userdata)) return b.guard(!is_userdata);
  b.when(is_userdata, [&] { fall_back(b); });
}

void prepare_for_mixed_equality(Builder& b, const Instruction& test) {
  // enable_mixed_equality breaks this assumption.
  if (!b.state.has_mixed_equality) return b.dependencies.assume_type_metatables();
  divert_userdata(b, b.slot_at(test.a), 0);
  if (format_of(test.plain) == Format::compare) divert_userdata(b, b.slot_at(test.branch.other), 1);
}

// `x = a or b`, and `x = a and b`.
[[noreturn]] void copy_or_go_on(Builder& b, int tested) {
  const Check is_true = is_truthy(b.stack.read_tag(tested));
  const Check jumps = jumps_if_true(b.pc()->plain) ? is_true : !is_true;
  if (b.frame().profile.at(b.pc() + 1).count == 0 && !b.decide(jumps)) b.guard(jumps, ExitReason::new_path);
  b.when(!jumps, [&] { go_on(b); });
  b.stack.copy(b.slot_at(b.pc()->branch.other), tested);
  go_to(b, b.pc()->target());
}

}  // namespace

void translate_test(Builder& b) {
  const Instruction& test = *b.pc();
  const int tested = b.slot_at(test.a);
  if (rule::has_cdata(b.state.dialect) && is_equality_test(test.plain)) prepare_for_mixed_equality(b, test);
  if (format_of(test.plain) == Format::compare_small) compare_with_literal(b, tested);
  switch (test_of(test.plain)) {
    case Opcode::jump_if_truthy: test_truth(b, b.stack.read_tag(tested));
    case Opcode::copy_if_truthy: copy_or_go_on(b, tested);
    case Opcode::jump_if_tag: test_tag(b, b.stack.read_tag(tested), static_cast<Tag>(test.bits));
    case Opcode::jump_if_string:
      b.when(!has_tag(b.stack.read_tag(tested), Tag::short_string), [&] { finish_test(b, false); }, odds::unlikely);
      finish_test(b, is_equal(b.stack.read_payload(tested), b.object_constant(reinterpret_cast<Object*>(test.bits))));
    case Opcode::jump_if_equal: equate(b, tested, b.slot_at(test.branch.other));
    case Opcode::jump_if_less:
    case Opcode::jump_if_less_equal: compare_order(b, tested, b.slot_at(test.branch.other));
    default: fall_back(b);
  }
}

Check are_same_object(Builder& b, Node* one, Node* other) {
  one = b.current(one);
  other = b.current(other);
  if (one->is_virtual() || other->is_virtual()) return is_equal(one == other, true);
  return one->is_constant() ? is_equal(other, one) : is_equal(one, other);
}

}  // namespace perigee::jit
