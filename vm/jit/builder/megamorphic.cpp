#include "vm/jit/builder/megamorphic.h"

#include <algorithm>

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/hash_parts.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/object/watched_dictionary.h"

namespace perigee::jit {
namespace {

// Goes on where the shape has the key, and gives the address of its field.
ValueAddress search_shape(Builder& b, Node* table, Node* key, Join& absent, Join& unsure) {
  Node* shape = shape_of(b, table);
  Node* hash = hash_of_string(b, key);
  Node* filter = b.load(member::key_filter.of(shape));
  Node* filter_bit = b.compute(Op::shift_left, 1, b.compute(Op::shift_right, hash, Shape::filter_shift));
  const auto filtered_out = [&] {
    unsure.arrive_if(is_dictionary(b, table), odds::rare);
    absent.arrive();
  };
  b.when(are_disjoint(filter, filter_bit), filtered_out, odds::sometimes);

  Node* list = b.load(member::key_list.of(shape));
  Node* capacity = b.load(member::key_capacity.of(list));
  Node* mask = b.compute(Op::add, b.compute(Op::multiply, capacity, KeyList::index_places_per_key), -1);
  Node* index = b.pointer_to({list, sizeof(KeyList), capacity, sizeof(void*)});
  Node* slot =
      b.load({.start = index, .index = b.compute(Op::bit_and, mask, hash), .width = Width::byte, .label = "slot"});
  absent.arrive_if(!is_below(slot, b.load(member::slot_count.of(shape))), odds::rare);
  unsure.arrive_if(!is_equal(key_at(b, list, slot), key), odds::rare);
  return field_address(b, table, slot, key->is_constant() ? key->as<String>() : nullptr);
}

// The path to a helper makes a loop forget what it knows of fields, so it is left out where possible.
bool may_meet_watched_dictionary(Builder& b, const Node* table) {
  const Cases<Shape*>& seen = b.feedback().objects().shapes;
  return is_watched_constant(b, table) || b.failures_here() != 0 ||
         std::ranges::any_of(seen.all(), [](const Shape* each) { return is_watched_dictionary(*each); });
}

}  // namespace

std::optional<Boxed> try_any_shape(Builder& b, Node* table, String* key, TagSet seen) {
  if (!b.code.uses(Optimization::lookup_cache)) return std::nullopt;
  const LookupCache::Entry* row = b.options.lookups.row_of(key);
  if (row == nullptr) return std::nullopt;
  const auto look_up = [&](Op op, Aliases field) {
    // The table may gain the key, or be a dictionary.
    return b.query(op, std::array{table, b.object_constant(key)}, reinterpret_cast<std::intptr_t>(row),
                   field | alias::shape | alias::entries);
  };
  const Aliases tags = class_of_tags(b, key);
  Node* tag = look_up(Op::lookup_tag, tags);
  Node* payload = look_up(Op::lookup_payload, alias::payloads_of(tags));
  return Boxed{expect_tag(b, tag, seen), payload};
}

void get_by_computed_name(Builder& b, Node* table, Node* key, Then<Boxed> found) {
  const TagSet seen = b.feedback().result;
  const auto in_dictionary = [&] { get_entry(b, table, boxed(b, Tag::short_string, key), seen, found); };
  if (!b.saw(Feedback::had_shape) && b.code.uses(Optimization::inline_hash_lookups)) in_dictionary();
  if (b.saw(Feedback::had_dictionary) && b.code.uses(Optimization::inline_hash_lookups))
    b.when(is_dictionary(b, table), in_dictionary);
  if (b.code.uses(Optimization::inline_hash_lookups)) {
    join(b, [&](Join& unsure) {
      join(b, [&](Join& absent) { found(load_value(b, search_shape(b, table, key, absent, unsure), seen)); });
      if (b.saw(Feedback::missed)) found(nil(b));
      b.exit(ExitReason::wrong_guess);
    });
  }
  found(helper_result(b, b.call_helper(helpers::get_field, table, key), seen));
}

void try_any_class(Builder& b, Node* metatable, String* key) {
  if (!b.code.uses(Optimization::polymorphic_fields)) return;
  join(b, [&](Join& unsure) {
    unsure.arrive_if(is_null(metatable), odds::rare);
    Node* slot = b.load(member::index_slot.of(shape_of(b, metatable)));
    unsure.arrive_if(!is_below(slot, most_slots), odds::rare);
    const Boxed handler = load_value(b, field_address(b, metatable, slot, b.state.name_of(Metamethod::index)));
    unsure.arrive_if(!has_tag(handler.tag, Tag::table), odds::rare);
    const std::optional<Boxed> value = try_any_shape(b, handler.payload, key, {});
    if (!value) return;
    unsure.arrive_if(has_tag(value->tag, Tag::nil), odds::rare);
    finish_with(b, {expect_tag(b, value->tag, b.feedback().result), value->payload});
  });
}

void set_in_any_shape(Builder& b, Node* table, Node* key, Boxed value) {
  const Boxed name = boxed(b, Tag::short_string, key);
  if (!b.saw(Feedback::had_place) || !b.code.uses(Optimization::inline_hash_lookups))
    set_by_helper(b, table, name, value);
  const auto in_dictionary = [&] { set_in_hash(b, table, name, value); };
  if (!b.saw(Feedback::had_shape)) {
    try_case(b, may_meet_watched_dictionary(b, table) ? 2 : 1, is_unwatched_dictionary(b, table), in_dictionary);
    set_by_helper(b, table, name, value);
  }
  if (b.saw(Feedback::had_dictionary)) b.when(is_unwatched_dictionary(b, table), in_dictionary);

  join(b, [&](Join& unsure) {
    const ValueAddress field = search_shape(b, table, key, unsure, unsure);
    unsure.arrive_if(!is_unwatched(b, table), odds::rare);
    expect_no_metamethod(b, table, Metamethod::new_index);
    store_value(b, field, value);
    write_barrier(b, table, value);
    go_on(b);
  });
  set_by_helper(b, table, name, value);
}

}  // namespace perigee::jit
