#include "vm/jit/builder/fields.h"

#include <algorithm>

#include "vm/jit/builder/closures.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/hash_parts.h"
#include "vm/jit/builder/inheritance.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/megamorphic.h"
#include "vm/jit/builder/metamethods.h"
#include "vm/jit/builder/shapes.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/settings/tuning.h"
#include "vm/object/watched_dictionary.h"

namespace perigee::jit {
namespace {

// It has come from another object, or from the last iteration of a loop.
bool may_be_step_of_walk(Builder& b, const Node& table) {
  if (table.op != Op::load_slot_payload)
    return table.op == Op::phi || table.op == Op::lookup_payload || table.op == Op::load;
  const LoopScope* loop = b.path().loop;
  return loop != nullptr && b.stack[table.slot()].is_saved && std::ranges::count(loop->variables, table.slot()) != 0;
}

// Where its shape does not vouch for it, a table still mostly has its fields in its own cell. Checking that does not
// hold up the load of a field, as loading their address would, so a walk from table to table waits for one load at each
// step and not for two.
void expect_own_slots(Builder& b, Node* table) {
  if (b.saw(Feedback::had_separate_slots) || b.saw(Feedback::is_unpredictable) ||
      !b.code.uses(Optimization::slot_prediction))
    return;
  if (!may_be_step_of_walk(b, *table) || b.recall(member::slots.of(table)) != nullptr) return;
  Node* slots = b.load(member::slots.of(table));
  Node* inside = b.compute(Op::add, table, sizeof(Table));
  b.guard(is_equal(slots, inside));
  b.know(member::slots.of(table), inside);
}

// Finishes the instruction with the table's own value, or arrives at `missing`.
[[noreturn]] void get_own_field(Builder& b, Node* table, String* key, bool checks_shapes, Join& missing) {
  const bool may_miss = b.saw(Feedback::missed);
  const TagSet seen = may_miss ? TagSet() : b.feedback().result;
  const auto finish = [&](Boxed value) {
    if (!may_miss && !value.tag->is_constant()) {
      if (!is_known_to_inherit_nothing(b, table, key)) b.guard(!has_tag(value.tag, Tag::nil));
    } else if (!b.saw(Feedback::had_metatable) && !value.tag->is_constant()) {
      expect_no_metamethod(b, table, Metamethod::index);
    } else if (value.tag->is_constant() || !try_to_expect_no_inheritance(b, table, key)) {
      missing.arrive_if(has_tag(value.tag, Tag::nil), odds::sometimes);
    }
    finish_with(b, value);
  };
  const auto in_slot = [&](int slot) {
    if (slot == no_slot) missing.arrive();
    expect_own_slots(b, table);
    // Ahead of the loads, this lets the table's register go to the field, as a walk along a list wants it.
    if (may_miss && b.saw(Feedback::had_metatable) && try_to_expect_no_inheritance(b, table, key)) {
      finish_with(b, load_value(b, field_address(b, table, slot, key)));
    }
    finish(load_value(b, field_address(b, table, slot, key), seen));
  };
  const auto in_dictionary = [&] { get_entry(b, table, b.constant_value(key), seen, finish); };
  const auto in_shape = [&](Shape* shape) {
    if (shape->is_dictionary) in_dictionary();
    in_slot(shape->find(key));
  };
  if (is_watched_constant(b, table)) {
    if (Dependencies::stays_dictionary(*table->as<Table>())) in_dictionary();
    if (const std::optional<int> slot = stable_slot(b, table->as<Table>(), key)) in_slot(*slot);
  }
  if (checks_shapes) try_each_shape(b, table, key, in_shape);
  if (b.saw(Feedback::had_dictionary) && b.code.uses(Optimization::inline_hash_lookups))
    b.when(is_dictionary(b, table), in_dictionary);
  if (const std::optional<Boxed> value = try_any_shape(b, table, key, seen)) finish(*value);
  get_by_helper(b, boxed(b, Tag::table, table), b.constant_value(key));
}

// For a checked graph: the constant that has taken the place of a load is still what the table has.
void assert_field(Builder& b, Table* table, String* key, Value constant) {
  if (!b.graph.is_checked) return;
  const Boxed expected = b.constant_value(constant);
  const Boxed found =
      helper_result(b, b.call_helper(helpers::get_field, b.object_constant(table), b.object_constant(key)));
  b.assert_that(is_equal(found.tag, expected.tag));
  if (expected.payload != nullptr) b.assert_that(is_equal(found.payload, b.as_word(expected.payload)));
}

bool may_inherit(Builder& b) {
  const Cases<Target>& classes = b.feedback().objects().targets;
  return classes.count != 0 || classes.has_overflowed;
}

// Whether one case covers a site's shapes, and it has found the key always in the table itself or always in one class.
bool is_monomorphic(Builder& b, const String* key) {
  const ObjectFeedback& seen = b.feedback().objects();
  if (!has_one_shape_case(b, key) || b.saw(Feedback::had_dictionary)) return false;
  // The inline cache has watched the site for much longer.
  if (b.pc()->plain == Opcode::get_field && !may_inherit(b) && b.pc()->cache().other_shape != nullptr) return false;
  if (!b.saw(Feedback::missed) || !b.saw(Feedback::had_metatable)) return true;
  return !b.saw(Feedback::found) && !b.saw(Feedback::missed_without_index) && seen.targets.is_usable() &&
         seen.targets.count == 1;
}

// A table that has always been the same becomes a constant, and so do its fields that never change.
Node* expect_usual_table(Builder& b, Node* table) {
  Object* usual = b.feedback().objects().table.object;
  if (usual != nullptr && !table->is_constant() && !table->is_virtual())
    b.guard(is_equal(table, b.object_constant(usual)));
  return b.current(table);
}

Node* expect_singleton(Builder& b, Node* table) {
  return b.code.uses(Optimization::singletons) ? expect_usual_table(b, table) : table;
}

Node* expect_environment(Builder& b, int upvalue) {
  if (!b.feedback().operands[0].is_only(Tag::table)) fall_back(b);
  const Boxed value = read_upvalue(b, upvalue, {Tag::table});
  b.guard(has_tag(value.tag, Tag::table));
  return expect_usual_table(b, value.payload);
}

// It returns if the table would get too large to stay virtual, or if no table has made that transition yet.
void try_virtual_field(Builder& b, Node* table, String* key, Boxed value) {
  const VirtualObject& before = *b.objects.find(table);
  int slot = before.shape->find(key);
  if (slot == no_slot || b.decide(has_tag(before.slots[slot].tag, Tag::nil)) != false)
    expect_no_metamethod(b, table, Metamethod::new_index);
  Shape* shape = slot == no_slot ? b.state.shapes.existing_child(before.shape, key) : before.shape;
  if (shape == nullptr || shape->slot_count > tuning::most_virtual_slots) return;

  VirtualObject& object = b.objects.edit(table);
  if (slot == no_slot) {
    b.object_constant(shape);
    slot = shape->slot_count - 1;
    object.shape = shape;
    object.slot_capacity = std::max<std::uint32_t>(object.slot_capacity, shape->slot_count);
    object.slots = b.graph.arena.make_array<Boxed>(shape->slot_count);
    std::ranges::copy(before.slots, object.slots.begin());
  }
  object.slots[slot] = b.current(value);
  go_on(b);
}

// A transition to the shape `child`.
[[noreturn]] void add_field(Builder& b, Node* table, Shape* child, String* key, Boxed value) {
  expect_no_metamethod(b, table, Metamethod::new_index);
  const int slot = child->slot_count - 1;
  const Check has_room = is_below(slot, b.load(member::slot_capacity.of(table)));
  if (b.saw(Feedback::grew_slots) || b.decide(has_room) == false) {
    b.dependencies.request_separate_slots(*child);
    join(b, [&](Join& ready) {
      ready.arrive_if(has_room, 1 - odds::sometimes);
      Node* has_grown = b.call_writing_helper(alias::slots, helpers::grow_slots, table, b.object_constant(child));
      b.guard(!is_equal(has_grown, 0), ExitReason::rare_case);
    });
  } else {
    b.guard(has_room);
  }
  store_value(b, field_address(b, table, slot, key), value);
  b.store(member::shape.of(table), b.object_constant(child));
  write_barrier(b, table, boxed(b, Tag::table, b.object_constant(child)));
  write_barrier(b, table, value);
  go_on(b);
}

[[noreturn]] void set_in_slot(Builder& b, Node* table, int slot, String* key, Boxed value) {
  const ValueAddress field = field_address(b, table, slot, key);
  // No metamethod has a say in replacing a value, and that is the cheaper check.
  if (b.saw(Feedback::missed)) {
    expect_no_metamethod(b, table, Metamethod::new_index);
  } else if (!is_unused(b, Metamethod::new_index)) {
    b.guard(!has_tag(b.load(field.tag), Tag::nil));
  }
  store_value(b, field, value);
  write_barrier(b, table, value);
  go_on(b);
}

[[noreturn]] void set_in_shape(Builder& b, Node* table, Shape* shape, String* key, Boxed value) {
  if (is_watched_dictionary(*shape)) b.dependencies.request_store(*shape->watch, shared_watch_slot(key));
  if (shape->is_dictionary) set_in_hash(b, table, b.constant_value(key), value);
  const int slot = shape->find(key);
  if (slot == no_slot) {
    Shape* child = shape->watch != nullptr ? nullptr : b.state.shapes.existing_child(shape, key);
    if (child != nullptr) add_field(b, table, child, key, value);
    set_by_helper(b, table, b.constant_value(key), value);
  }

  if (shape->watch != nullptr) b.dependencies.request_store(*shape->watch, slot);
  set_in_slot(b, table, slot, key, value);
}

}  // namespace

void translate_get_field(Builder& b) {
  const int slot = b.slot_at(b.pc()->b);
  const TagSet tags = operand_tags(b, slot, 0);
  if (!tags.is_within(string_tags | TagSet{Tag::table})) fall_back(b);
  for_each_tag(b, slot, tags, [&](Boxed object) {
    if (tag_of(object.tag) == Tag::table) get_field(b, expect_singleton(b, object.payload), b.pc()->cache().key);
    get_string_method(b, object, b.pc()->cache().key);
  });
}

void translate_get_global(Builder& b) { get_field(b, expect_environment(b, b.pc()->b), b.pc()->cache().key); }

void translate_set_field(Builder& b) {
  const int slot = b.slot_at(b.pc()->a);
  if (!operand_tags(b, slot, 0).is_only(Tag::table)) fall_back(b);
  set_field(b, expect_singleton(b, expect(b, slot, Tag::table)), b.pc()->cache().key);
}

void translate_set_global(Builder& b) { set_field(b, expect_environment(b, b.pc()->a), b.pc()->cache().key); }

void get_field(Builder& b, Node* table, String* key) {
  const bool is_unknown = !table->is_constant() && !table->is_virtual();
  const bool checks_shapes = b.code.uses(Optimization::polymorphic_fields) || !is_unknown || is_monomorphic(b, key) ||
                             b.saw(Feedback::called_metamethod);
  if (!checks_shapes && may_inherit(b)) get_by_helper(b, boxed(b, Tag::table, table), b.constant_value(key));
  join(b, [&](Join& missing) {
    if (const VirtualObject* known = b.objects.find(table)) {
      const int slot = known->shape->find(key);
      const Boxed value = slot != no_slot ? b.current(known->slots[slot]) : nil(b);
      missing.arrive_if(has_tag(value.tag, Tag::nil), odds::unlikely);
      finish_with(b, value);
    }
    if (table->is_constant()) {
      const bool is_module = table->as<Table>()->get_field(key).is_function();
      if (const std::optional<Value> value = constant_field(b, table->as<Table>(), key, is_module)) {
        assert_field(b, table->as<Table>(), key, *value);
        if (value->is_nil()) missing.arrive();
        finish_with(b, b.constant_value(*value));
      }
    }
    get_own_field(b, table, key, checks_shapes, missing);
  });
  get_inherited_field(b, b.current(table), key);
}

void set_field(Builder& b, Node* table, String* key) {
  if (b.saw(Feedback::called_metamethod)) call_access_metamethod(b, table, b.constant_value(key));
  const int source = b.slot_at(b.pc()->b);
  if (b.objects.find(table) != nullptr) try_virtual_field(b, table, key, b.stack.read(source));
  table = b.objects.materialize(table);
  const Boxed value = b.objects.materialize(b.stack.read(source));
  if (!b.code.uses(Optimization::polymorphic_fields) && b.feedback().objects().shapes.count > 1 &&
      !has_one_shape_case(b, key))
    set_by_helper(b, table, b.constant_value(key), value);
  if (is_watched_constant(b, table) && Dependencies::slot_of(*table->as<Table>(), key) != no_slot) {
    const int slot = b.dependencies.assume_slot(*table->as<Table>(), key);
    b.dependencies.request_store(*table->as<Table>(), slot);
    if (Dependencies::stays_dictionary(*table->as<Table>())) set_in_hash(b, table, b.constant_value(key), value);
    set_in_slot(b, table, slot, key, value);
  }
  try_each_shape(b, table, key, [&](Shape* shape) { set_in_shape(b, table, shape, key, value); });
  set_in_any_shape(b, table, b.object_constant(key), value);
}

}  // namespace perigee::jit
