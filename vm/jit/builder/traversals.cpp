#include "vm/jit/builder/traversals.h"

#include <climits>

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/object/loop_id.h"

namespace perigee::jit {
namespace {

int control_slot(Builder& b) { return b.slot_at(b.pc()->iteration.control); }

[[noreturn]] void finish_step(Builder& b, Boxed key, Boxed value) {
  b.stack.write(b.slot_at(b.pc()->a), key);
  b.stack.write(b.slot_at(b.pc()->a) + 1, value);
  go_on(b);
}

[[noreturn]] void finish_traversal(Builder& b) { finish_step(b, nil(b), nil(b)); }

Address guess_address(Builder& b) {
  return {.start = address_constant(b, &b.pc()->iteration.guess), .width = Width::four, .label = "guess"};
}

std::int64_t own_loop_id(Builder& b) { return static_cast<std::int64_t>(id_of_loop(b.pc()->iteration.guess)); }

// Each key is the control value of the next step, and has been seen as that.
Boxed expect_key(Builder& b, Boxed key) {
  TagSet seen = b.feedback().operands[1];
  seen.remove(Tag::nil);
  return {expect_tag(b, key.tag, seen), key.payload};
}

[[noreturn]] void step_through_array(Builder& b, Node* table, Join& elsewhere) {
  elsewhere.arrive_if(!has_tag(b.stack.read_tag(control_slot(b)), Tag::integer), odds::sometimes);
  Node* previous = expect(b, control_slot(b), Tag::integer);
  Node* key = b.compute(Op::add, previous, 1);
  elsewhere.arrive_if(!is_less(0, previous), odds::seldom);
  elsewhere.arrive_if(!is_in_array(b, table, key), odds::unlikely);
  const Boxed value = load_value(b, item_address(b, table, key));
  elsewhere.arrive_if(has_tag(value.tag, Tag::nil), odds::unlikely);
  finish_step(b, integer(b, key), value);
}

[[noreturn]] void step_through_slots(Builder& b, Node* table, Join& elsewhere) {
  const Boxed control = b.stack.read(control_slot(b));
  elsewhere.arrive_if(!has_tag(control.tag, Tag::short_string), odds::unlikely);
  const Address guess = guess_address(b);
  Node* position = b.load(guess);
  Node* slot = b.compute(Op::subtract, position, array_capacity_of(b, table));
  Node* previous_slot = b.compute(Op::add, slot, -1);
  Node* count = b.load(member::slot_count.of(shape_of(b, table)));
  elsewhere.arrive_if(!is_below(previous_slot, count), odds::seldom);
  Node* keys = b.load(member::key_list.of(shape_of(b, table)));
  Node* control_word = payload_word(b, control);
  elsewhere.arrive_if(!is_equal(key_at(b, keys, previous_slot), control_word), odds::seldom);

  const auto after_last_field = [&] {
    elsewhere.arrive_if(!is_null(hash_part_of(b, table)), odds::seldom);
    finish_traversal(b);
  };
  b.when(is_equal(slot, count), after_last_field, odds::sometimes);
  const ValueAddress field = field_address(b, table, slot, nullptr);
  Node* tag = b.load(field.tag);
  elsewhere.arrive_if(has_tag(tag, Tag::nil), odds::seldom);
  b.store(guess, b.compute(Op::add, position, 1));
  finish_step(b, boxed(b, Tag::short_string, key_at(b, keys, slot)), {tag, b.load(field.payload)});
}

// Finishes with the entry, unless it is empty. `advance` notes that the loop has come to it.
[[noreturn]] void finish_at_entry(Builder& b, Node* entry, Join& elsewhere, Callback<> advance) {
  const auto in_entry = [&](Member part_of_it) { return b.load(part_of_it.of(entry).untracked()); };
  Node* tag = in_entry(member::entry_tag);
  elsewhere.arrive_if(has_tag(tag, Tag::nil), odds::seldom);
  if (has_doubles(b)) elsewhere.arrive_if(!is_equal(in_entry(member::shows_minus_zero), 0), odds::seldom);
  const Boxed key = expect_key(b, {in_entry(member::key_tag), in_entry(member::key_payload)});
  advance();
  finish_step(b, key, {tag, in_entry(member::entry_payload)});
}

// Follows HashPart::return_to_outer_loop, for a loop that has passed its last entry.
[[noreturn]] void leave_entries(Builder& b, Node* part, Join& elsewhere) {
  Node* ids = b.load(member::loop_ids.of(part));
  elsewhere.arrive_if(!is_equal(b.compute(Op::bit_and, ids, UINT16_MAX), own_loop_id(b)), odds::seldom);
  b.store(member::loop.of(part), b.load(member::outer_loop.of(part)));
  b.store(member::outer_loop.of(part), 0);
  b.store(member::loop_ids.of(part), b.compute(Op::shift_right, ids, sizeof(LoopId) * CHAR_BIT));
  finish_traversal(b);
}

// The part itself knows where a loop is: see HashPart::next_in_loop.
[[noreturn]] void step_through_entries(Builder& b, Node* part, Callback<> expect_no_next_part, Join& elsewhere) {
  const Boxed control = b.stack.read(control_slot(b));
  const auto require = [&](Check check) { elsewhere.arrive_if(!check, odds::seldom); };
  Node* loop = b.load(member::loop.of(part));
  Node* index = b.compute(Op::bit_and, loop, UINT32_MAX);
  Node* end = b.compute(Op::shift_right, loop, 32);
  require(is_below(b.compute(Op::add, index, -1), end));

  Node* entry = b.compute(Op::add, first_entry_of(b, part), b.compute(Op::multiply, index, sizeof(HashEntry)));
  const auto in_previous = [&](Member part_of_it) {
    return b.load(part_of_it.of(entry).plus(-std::int64_t{sizeof(HashEntry)}).untracked());
  };
  Node* control_word = payload_word(b, control);
  require(is_equal(in_previous(member::key_payload), control_word));
  require(is_equal(in_previous(member::key_tag), control.tag));
  // An integer key that has been emptied may have moved to the array.
  if (b.decide(has_tag(control.tag, Tag::integer)) != false)
    require(!has_tag(in_previous(member::entry_tag), Tag::nil));
  const auto after_last_entry = [&] {
    if (!b.code.uses(Optimization::traversal_ends)) elsewhere.arrive();
    expect_no_next_part();
    leave_entries(b, part, elsewhere);
  };
  b.when(is_equal(index, end), after_last_entry, odds::unlikely);
  finish_at_entry(b, entry, elsewhere, [&] { b.store(member::loop.of(part), b.compute(Op::add, loop, 1)); });
}

[[noreturn]] void step_through_dictionary(Builder& b, Node* table, Join& elsewhere) {
  elsewhere.arrive_if(!is_dictionary(b, table), odds::unlikely);
  elsewhere.arrive_if(!has_tag(b.stack.read_tag(control_slot(b)), Tag::short_string), odds::unlikely);
  const auto expect_no_hash_part = [&] { elsewhere.arrive_if(!is_null(hash_part_of(b, table)), odds::seldom); };
  step_through_entries(b, b.load(member::dictionary.of(table)), expect_no_hash_part, elsewhere);
}

[[noreturn]] void step_through_hash_part(Builder& b, Node* table, Join& elsewhere) {
  elsewhere.arrive_if(is_null(hash_part_of(b, table)), odds::unlikely);
  step_through_entries(b, hash_part_of(b, table), [] {}, elsewhere);
}

// Follows HashPart::switch_to_loop, for a loop that starts.
[[noreturn]] void enter_entries(Builder& b, Node* part, Join& elsewhere) {
  constexpr int id_bits = sizeof(LoopId) * CHAR_BIT;
  Node* used = b.load(member::used_entries.of(part));
  elsewhere.arrive_if(is_equal(used, 0), odds::seldom);
  finish_at_entry(b, first_entry_of(b, part), elsewhere, [&] {
    Node* ids = b.load(member::loop_ids.of(part));
    Node* last_id = b.compute(Op::bit_and, ids, UINT16_MAX);
    Node* outer_id = b.compute(Op::shift_right, ids, id_bits);
    const Check starts_again = is_equal(last_id, own_loop_id(b));
    Node* interrupted_id = b.select(starts_again, 0, last_id);
    Node* interrupted = b.select(starts_again, 0, b.load(member::loop.of(part)));
    const Check has_no_outer = is_equal(b.select(is_equal(outer_id, own_loop_id(b)), 0, outer_id), 0);
    b.store(member::outer_loop.of(part), b.select(has_no_outer, interrupted, b.load(member::outer_loop.of(part))));
    Node* upper_half = b.compute(Op::shift_left, b.select(has_no_outer, interrupted_id, outer_id), id_bits);
    b.store(member::loop_ids.of(part), b.compute(Op::bit_or, upper_half, own_loop_id(b)));
    b.store(member::loop.of(part), b.compute(Op::bit_or, b.compute(Op::shift_left, used, 32), 1));
  });
}

// The first step, for a table that has an entry in the first place of its first part, or that has no part at all.
[[noreturn]] void take_first_step(Builder& b, Node* table, Join& elsewhere) {
  elsewhere.arrive_if(!has_tag(b.stack.read_tag(control_slot(b)), Tag::nil), odds::sometimes);
  const auto try_part = [&](Feedback::Event was_there, Check comes_first, Then<> enter) {
    if (!b.saw(was_there)) return elsewhere.arrive_if(comes_first, odds::seldom);
    b.when(comes_first, enter);
  };
  const auto finish_unless_nil = [&](Boxed key, Boxed value) {
    elsewhere.arrive_if(has_tag(value.tag, Tag::nil), odds::seldom);
    b.store(guess_address(b), 1);
    finish_step(b, key, value);
  };
  try_part(Feedback::in_array, !is_equal(array_capacity_of(b, table), 0),
           [&] { finish_unless_nil(integer(b, 1), load_value(b, item_address(b, table, 1))); });
  try_part(Feedback::had_shape, !is_equal(b.load(member::slot_count.of(shape_of(b, table))), 0), [&] {
    Node* key = key_at(b, b.load(member::key_list.of(shape_of(b, table))), b.constant(0));
    finish_unless_nil(boxed(b, Tag::short_string, key), load_value(b, field_address(b, table, 0, nullptr)));
  });
  try_part(Feedback::had_dictionary, is_dictionary(b, table),
           [&] { enter_entries(b, b.load(member::dictionary.of(table)), elsewhere); });
  try_part(Feedback::in_hash_part, !is_null(hash_part_of(b, table)),
           [&] { enter_entries(b, hash_part_of(b, table), elsewhere); });
  finish_traversal(b);
}

}  // namespace

void step_through_list(Builder& b, Node* table) {
  Node* key = b.compute(Op::add, expect(b, control_slot(b), Tag::integer), 1);
  const auto finish_list = [&] {
    expect_no_metamethod(b, table, Metamethod::index);
    finish_traversal(b);
  };
  const auto past_array = [&] {
    if (!b.saw(Feedback::in_hash_part)) b.guard(is_equal(hash_part_of(b, table), 0));
    b.when(is_equal(hash_part_of(b, table), 0), finish_list, 1 - odds::rare);
    b.guard(has_tag(helper_result(b, b.call_helper(helpers::get_integer, table, key)).tag, Tag::nil));
    finish_list();
  };
  b.when(!is_in_array(b, table, key), past_array, odds::seldom);
  const ValueAddress item = item_address(b, table, key);
  b.when(has_tag(b.load(item.tag), Tag::nil), finish_list, odds::seldom);
  finish_step(b, integer(b, key), load_value(b, item, b.feedback().result));
}

void step_through_table(Builder& b, Node* table) {
  const auto try_part = [&](Feedback::Event was_there, void (&step)(Builder&, Node*, Join&)) {
    if (b.code.uses(Optimization::inline_traversals) && b.saw(was_there) &&
        tag_of(b.stack[control_slot(b)].tag) != Tag::nil)
      join(b, [&](Join& elsewhere) { step(b, table, elsewhere); });
  };
  try_part(Feedback::in_array, step_through_array);
  try_part(Feedback::had_shape, step_through_slots);
  try_part(Feedback::had_dictionary, step_through_dictionary);
  try_part(Feedback::in_hash_part, step_through_hash_part);
  if (b.code.uses(Optimization::traversal_ends) && b.code.uses(Optimization::inline_traversals))
    join(b, [&](Join& elsewhere) { take_first_step(b, table, elsewhere); });

  const auto [key, value] =
      next_by_helper(b, table, b.stack.read(control_slot(b)), address_constant(b, &b.pc()->iteration.guess));
  b.when(has_tag(key.tag, Tag::nil), [&] { finish_traversal(b); }, odds::sometimes);
  finish_step(b, expect_key(b, key), value);
}

BoxedEntry next_by_helper(Builder& b, Node* table, Boxed previous, Node* guess) {
  const auto helper = b.pc()->plain == Opcode::iterator_call ? helpers::next_in_loop : helpers::next_entry;
  // It may kill the keys of empty entries.
  const Boxed key = helper_result_or_exit(
      b, b.call_writing_helper(alias::hash, helper, table, previous.tag, payload_word(b, previous), guess));
  return {key, {b.load(in_scratch(b, &JitScratch::second_tag)), b.load(in_scratch(b, &JitScratch::second_payload))}};
}

}  // namespace perigee::jit
