#include "vm/jit/builder/items.h"

#include "compiler/dialect/tables.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/fields.h"
#include "vm/jit/builder/hash_parts.h"
#include "vm/jit/builder/inheritance.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/megamorphic.h"
#include "vm/jit/builder/metamethods.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

// The index in a virtual table's array of a constant key.
std::optional<std::size_t> virtual_index(const VirtualObject* object, const Node* key) {
  if (object == nullptr || !key->is_constant() || key->value() < 1 || key->value() > std::ssize(object->items))
    return std::nullopt;
  return key->value() - 1;
}

// Goes on where the key is in the array. If no other has been seen, that is a bounds check.
void split_off_outside(Builder& b, Node* table, Node* key, Then<> outside, float usual_share) {
  const Check is_inside = is_in_array(b, table, key);
  const std::optional<bool> known = b.decide(is_inside);
  // Ahead of the branch, the array's place stays known after it, and so is found once for a whole loop.
  if (!known && b.saw(Feedback::outside_array) && b.saw(Feedback::in_array)) item_address(b, table, key);
  if (known || b.saw(Feedback::outside_array))
    return b.when(!is_inside, outside, b.saw(Feedback::in_array) ? usual_share : odds::likely);
  b.check_bounds(is_inside);
}

// A list that starts at 0 has that item in the first entry of its hash part. If the instruction has met only such
// lists, this gives the address of either kind of item without a branch, which would be hard to predict.
std::optional<ValueAddress> expect_zero_based_item(Builder& b, Node* table, Node* key) {
  if (!b.code.uses(Optimization::zero_based_lists) || !b.saw(Feedback::outside_array) ||
      b.saw(Feedback::outside_zero_based) || (key->is_constant() && !key->is(0))) {
    return std::nullopt;
  }
  Node* part = hash_part_of(b, table);
  b.guard(!is_null(part));
  const auto in_part = [&](Member part_of_it, Node* start) {
    return b.load(part_of_it.of(start).in_class(alias::hash));
  };
  b.guard(!is_equal(in_part(member::used_entries, part), 0));
  Node* entry = first_entry_of(b, part);
  b.guard(is_equal(in_part(member::key_payload, entry), 0));
  b.guard(is_equal(in_part(member::key_tag, entry), Tag::integer));
  const ValueAddress zeroth = entry_address(entry);
  if (key->is_constant()) return zeroth;

  b.check_bounds(is_below(key, b.compute(Op::add, array_capacity_of(b, table), 1)));
  const auto either = [&](Address in_entry, Address in_array) {
    Node* start = b.select(is_equal(key, 0), b.pointer_to(in_entry), b.pointer_to(in_array));
    return Address{.start = start,
                   .width = in_array.width,
                   .aliases = in_entry.aliases | in_array.aliases,
                   .label = in_array.label};
  };
  const ValueAddress item = item_address(b, table, key);
  return ValueAddress{either(zeroth.tag, item.tag), either(zeroth.payload, item.payload)};
}

bool has_key_in_instruction(Builder& b) {
  return b.pc()->plain == Opcode::get_item || b.pc()->plain == Opcode::set_item;
}

Boxed read_key(Builder& b) {
  return has_key_in_instruction(b) ? integer(b, b.pc()->bits) : b.stack.read(b.slot_at(b.pc()->c));
}

// It returns unless the key has always had the value of an integer.
void try_whole_key(Builder& b, Then<Node*> build_case) {
  if (has_key_in_instruction(b)) build_case(read_key(b).payload);
  const int slot = b.slot_at(b.pc()->c);
  const TagSet tags = operand_tags(b, slot, 1);
  if (tags.is_only(Tag::integer) || (tags.is_within(number_tags) && !b.saw(Feedback::had_fractional_key)))
    for_each_tag(b, slot, tags, [&](Boxed key) {
      // Table::set marks the entry that such a key makes.
      if (has_doubles(b) && b.pc()->plain == Opcode::set_index && tag_of(key.tag) == Tag::floating)
        b.guard(!is_minus_zero(b, key.payload));
      build_case(to_integer(b, key));
    });
}

// Inlining often makes a name of the key. Null if it has not.
String* constant_name(Builder& b) {
  if (has_key_in_instruction(b)) return nullptr;
  const Slot& key = b.stack[b.slot_at(b.pc()->c)];
  const bool is_known = tag_of(key.tag) == Tag::short_string && key.payload != nullptr && key.payload->is_constant();
  return is_known ? key.payload->as<String>() : nullptr;
}

Node* expect_table(Builder& b, int slot) {
  if (!operand_tags(b, slot, 0).is_only(Tag::table)) fall_back(b);
  return expect(b, slot, Tag::table);
}

// Raw.
[[noreturn]] void get_item(Builder& b, Node* table, Node* key, Then<Boxed> found) {
  const VirtualObject* known = b.objects.find(table);
  if (const std::optional<std::size_t> index = virtual_index(known, key)) found(b.current(known->items[*index]));
  table = b.objects.materialize(table);
  const TagSet seen = b.feedback().result;
  if (const std::optional<ValueAddress> item = expect_zero_based_item(b, table, key)) found(load_value(b, *item, seen));
  split_off_outside(b, table, key, [&] { get_entry(b, table, integer(b, key), seen, found); }, odds::sometimes);
  found(load_value(b, item_address(b, table, key), seen));
}

// For a list with a class, which has mostly had the item itself. It returns where the table has none.
void try_own_item(Builder& b, Node* table) {
  if (!b.code.uses(Optimization::own_items) || !b.saw(Feedback::found) || !b.saw(Feedback::in_array)) return;
  table = b.objects.materialize(table);
  join(b, [&](Join& missing) {
    try_whole_key(b, [&](Node* key) {
      missing.arrive_if(!is_in_array(b, table, key), odds::unlikely);
      const Boxed value = load_value(b, item_address(b, table, key));
      missing.arrive_if(has_tag(value.tag, Tag::nil), odds::unlikely);
      TagSet seen = b.feedback().result;
      seen.remove(Tag::nil);
      finish_with(b, {expect_tag(b, value.tag, seen), value.payload});
    });
  });
}

// Follows Table::note_nil_item.
void note_if_nil(Builder& b, Node* table, Node* key, Boxed value) {
  const Check is_nil = has_tag(value.tag, Tag::nil);
  if (b.decide(is_nil) == false || (key->is_constant() && key->value() > Table::last_noted_nil_item)) return;
  if (!b.feedback().operands[2].has(Tag::nil) && !b.decide(is_nil)) return b.guard(!is_nil);
  table = b.objects.materialize(table);
  join(b, [&](Join& done) {
    done.arrive_if(!is_nil);
    done.arrive_if(!is_below(key, Table::last_noted_nil_item + 1), odds::likely);
    done.arrive_if(!is_in_array(b, table, key), odds::unlikely);
    done.arrive_if(!has_tag(b.load(item_address(b, table, key).tag), Tag::nil), odds::likely);
    b.call_helper(helpers::note_nil_item, table, key);
  });
}

void add_item_by_helper(Builder& b, Node* table, Node* key, Boxed value) {
  Node* is_done = b.call_writing_helper(alias::list, helpers::set_integer, table, key, b.current(value.tag),
                                        payload_word(b, value));
  b.guard(!is_equal(is_done, 0), ExitReason::rare_case);
}

void store_item(Builder& b, Node* table, ValueAddress item, Boxed value) {
  // Storing a tag holds up the load of the one beside it, so a loop that updates floats is spared that.
  const bool updates_float = tag_of(b.current(value.tag)) == Tag::floating && !is_call(b.pc()->plain) &&
                             b.feedback().result.is_within(number_tags) && b.feedback().result.has(Tag::floating);
  if (!updates_float || !b.code.uses(Optimization::float_stores)) {
    store_value(b, item, value);
    return write_barrier(b, table, value);
  }
  b.store(item.payload, b.current(value.payload));
  join(b, [&](Join& done) {
    done.arrive_if(has_tag(b.load(item.tag), Tag::floating), 1 - odds::rare);
    b.store(item.tag, Tag::floating);
  });
  b.know(item.tag, b.constant(Tag::floating));
}

[[noreturn]] void set_item(Builder& b, Node* table, Node* key) {
  expect_no_metamethod(b, table, Metamethod::new_index);
  Boxed value = b.stack.read(b.slot_at(b.pc()->b));
  if (rule::gives_nil_values_a_place(b.state.dialect)) note_if_nil(b, table, key, value);
  table = b.current(table);
  if (const std::optional<std::size_t> index = virtual_index(b.objects.find(table), key)) {
    b.objects.edit(table).items[*index] = b.current(value);
    go_on(b);
  }
  table = b.objects.materialize(table);
  value = b.objects.materialize(value);
  if (const std::optional<ValueAddress> item = expect_zero_based_item(b, table, key)) {
    store_item(b, table, *item, value);
    go_on(b);
  }
  const auto outside = [&] {
    if (b.saw(Feedback::had_place)) try_set_entry(b, table, integer(b, key), value, [&] { go_on(b); });
    add_item_by_helper(b, table, key, value);
    go_on(b);
  };
  // An array that is being filled doubles, so few of the stores are outside it.
  split_off_outside(b, table, key, outside, b.saw(Feedback::had_place) ? odds::unlikely : odds::rare);
  store_item(b, table, item_address(b, table, key), value);
  go_on(b);
}

}  // namespace

void translate_get_index(Builder& b) {
  Node* table = expect_table(b, b.slot_at(b.pc()->b));
  if (b.saw(Feedback::called_metamethod)) call_access_metamethod(b, table, read_key(b));
  if (String* name = constant_name(b)) get_field(b, table, name);
  const Cases<Target>& classes = b.feedback().objects().targets;
  if (classes.count != 0 || classes.has_overflowed) {
    try_own_item(b, table);
    const Boxed object = b.stack.read(b.slot_at(b.pc()->b));
    get_by_helper(b, object, read_key(b));
  }

  const auto finish_raw = [&](Boxed value) {
    const Check is_nil = has_tag(value.tag, Tag::nil);
    if (!b.saw(Feedback::missed) && !b.decide(is_nil)) b.guard(!is_nil);
    if (b.decide(is_nil) != false) expect_no_metamethod(b, table, Metamethod::index);
    finish_with(b, value);
  };
  const Then<Boxed> finish = finish_raw;
  try_whole_key(b, [&](Node* key) { get_item(b, table, key, finish); });

  table = b.objects.materialize(table);
  const int key_slot = b.slot_at(b.pc()->c);
  const TagSet tags = operand_tags(b, key_slot, 1);
  if (tags.is_only(Tag::short_string)) get_by_computed_name(b, table, expect(b, key_slot, Tag::short_string), finish);
  if (has_plain_hash(tags))
    get_entry(b, table, b.objects.materialize(expect_value(b, key_slot, tags.first())), b.feedback().result, finish);
  const Boxed key = read_key(b);
  finish(helper_result(b, b.call_helper(helpers::get, table, key.tag, payload_word(b, key)), b.feedback().result));
}

void translate_set_index(Builder& b) {
  Node* table = expect_table(b, b.slot_at(b.pc()->a));
  if (b.saw(Feedback::called_metamethod)) call_access_metamethod(b, table, read_key(b));
  // A new key is left to the interpreter's rule for computed ones, so that both tiers make the same shapes.
  if (String* name = constant_name(b); name != nullptr && !b.saw(Feedback::missed)) set_field(b, table, name);
  try_whole_key(b, [&](Node* key) { set_item(b, table, key); });

  table = b.objects.materialize(table);
  const Boxed value = b.objects.materialize(b.stack.read(b.slot_at(b.pc()->b)));
  const int key_slot = b.slot_at(b.pc()->c);
  const TagSet tags = operand_tags(b, key_slot, 1);
  if (tags.is_only(Tag::short_string)) set_in_any_shape(b, table, expect(b, key_slot, Tag::short_string), value);
  if (has_plain_hash(tags) && b.saw(Feedback::had_place))
    set_in_hash(b, table, b.objects.materialize(expect_value(b, key_slot, tags.first())), value);
  set_by_helper(b, table, read_key(b), value);
}

void append_item(Builder& b, Node* table, Node* key, Boxed value, Then<> done) {
  const auto grow = [&] {
    add_item_by_helper(b, table, key, value);
    done();
  };
  b.when(!is_in_array(b, table, key), grow, odds::rare);
  store_item(b, table, item_address(b, table, key), value);
  done();
}

}  // namespace perigee::jit
