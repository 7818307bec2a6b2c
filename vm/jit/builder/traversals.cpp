#include "vm/jit/builder/traversals.h"

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

int control_slot(Builder& b) { return b.slot_at(b.pc()->iteration.control); }

[[noreturn]] void finish_step(Builder& b, Boxed key, Boxed value) {
  b.stack.write(b.slot_at(b.pc()->a), key);
  b.stack.write(b.slot_at(b.pc()->a) + 1, value);
  go_on(b);
}

[[noreturn]] void finish_traversal(Builder& b) { finish_step(b, nil(b), nil(b)); }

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
  const Address guess{.start = address_constant(b, &b.pc()->iteration.guess), .width = Width::four, .label = "guess"};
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

// The part itself knows where a loop is: see HashPart::next_in_loop.
[[noreturn]] void step_through_entries(Builder& b, Node* part, Join& elsewhere) {
  const Boxed control = b.stack.read(control_slot(b));
  const auto require = [&](Check check) { elsewhere.arrive_if(!check, odds::seldom); };
  Node* index = b.load(member::loop_next.of(part));
  require(is_less(0, index));
  require(is_less(index, b.load(member::loop_end.of(part))));

  constexpr std::size_t bucket_size = sizeof(std::uint32_t);
  Node* entries =
      b.pointer_to({part, sizeof(HashPart) + bucket_size, b.load(member::bucket_mask.of(part)), bucket_size});
  Node* entry = b.compute(Op::add, entries, b.compute(Op::multiply, index, sizeof(HashEntry)));
  const auto in_entry = [&](Member part_of_it) { return b.load(part_of_it.of(entry).untracked()); };
  const auto in_previous = [&](Member part_of_it) {
    return b.load(part_of_it.of(entry).plus(-std::int64_t{sizeof(HashEntry)}).untracked());
  };
  Node* control_word = payload_word(b, control);
  require(is_equal(in_previous(member::key_payload), control_word));
  require(is_equal(in_previous(member::key_tag), control.tag));
  // An integer key that has been emptied may have moved to the array.
  if (b.decide(has_tag(control.tag, Tag::integer)) != false)
    require(!has_tag(in_previous(member::entry_tag), Tag::nil));
  Node* tag = in_entry(member::entry_tag);
  require(!has_tag(tag, Tag::nil));
  if (has_doubles(b)) require(is_equal(in_entry(member::shows_minus_zero), 0));
  const Boxed key = expect_key(b, {in_entry(member::key_tag), in_entry(member::key_payload)});
  b.store(member::loop_next.of(part), b.compute(Op::add, index, 1));
  finish_step(b, key, {tag, in_entry(member::entry_payload)});
}

[[noreturn]] void step_through_dictionary(Builder& b, Node* table, Join& elsewhere) {
  elsewhere.arrive_if(!is_dictionary(b, table), odds::unlikely);
  elsewhere.arrive_if(!has_tag(b.stack.read_tag(control_slot(b)), Tag::short_string), odds::unlikely);
  step_through_entries(b, b.load(member::dictionary.of(table)), elsewhere);
}

[[noreturn]] void step_through_hash_part(Builder& b, Node* table, Join& elsewhere) {
  elsewhere.arrive_if(is_null(hash_part_of(b, table)), odds::unlikely);
  step_through_entries(b, hash_part_of(b, table), elsewhere);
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
