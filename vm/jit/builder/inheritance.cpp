#include "vm/jit/builder/inheritance.h"

#include <algorithm>

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/hash_parts.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/megamorphic.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// Of a watched table that has a value for the key now.
[[noreturn]] void get_changing_field(Builder& b, Table* table, String* key) {
  const auto finish_unless_nil = [&](Boxed value) {
    b.guard(!has_tag(value.tag, Tag::nil));
    finish_with(b, value);
  };
  const Then<Boxed> finish = finish_unless_nil;
  Node* holder = b.object_constant(table);
  const TagSet seen = b.feedback().result;
  if (Dependencies::stays_dictionary(*table)) get_entry(b, holder, b.constant_value(key), seen, finish);
  finish(load_value(b, field_address(b, holder, b.dependencies.assume_slot(*table, key), key), seen));
}

// Follows a chain of constant tables, from the __index of `holder`. `handler` is nothing if it is not constant.
[[noreturn]] void follow_chain(Builder& b, Boxed holder, std::optional<Value> handler, String* key) {
  for (int depth = 0; handler && depth < tuning::longest_constant_chain; ++depth) {
    if (handler->is_nil()) finish_with(b, nil(b));
    if (!handler->is_table()) {
      if (b.pc()->plain == Opcode::get_method) fall_back(b);
      inline_metamethod(b, *handler, {holder, b.constant_value(key)});
    }
    Table* table = handler->as_table();
    holder = b.constant_value(table);
    const std::optional<Value> value = constant_field(b, table, key, true);
    if (value && !value->is_nil()) finish_with(b, b.constant_value(*value));
    if (!value) {
      if (!b.dependencies.is_watched(*table) || table->get_field(key).is_nil()) break;
      get_changing_field(b, table, key);
    }
    if (!rely_on_structure(b, table)) break;
    handler = table->metatable != nullptr ? constant_metamethod(b, table->metatable, Metamethod::index) : Value();
  }
  get_by_helper(b, holder, b.constant_value(key));
}

// Whether an object with that metatable inherits nothing under the key, as long as the code lasts.
bool is_absent_from_chain(Builder& b, Table* metatable, String* key) {
  for (int depth = 0; metatable != nullptr && depth < tuning::longest_constant_chain; ++depth) {
    const std::optional<Value> handler = constant_metamethod(b, metatable, Metamethod::index);
    if (!handler || !handler->is_table()) return handler && handler->is_nil();
    const std::optional<Value> value = constant_field(b, handler->as_table(), key, true);
    if (!value || !value->is_nil() || !rely_on_structure(b, handler->as_table())) return false;
    metatable = handler->as_table()->metatable;
  }
  return metatable == nullptr;
}

// A case for each metatable that has been seen.
void dispatch_on_metatable(Builder& b, Boxed object, Node* metatable, String* key, std::span<const Target> targets) {
  for (std::size_t left = targets.size(); left > 0; --left) {
    auto* each = static_cast<Table*>(targets[left - 1].exact);
    try_case(b, left, is_equal(metatable, b.object_constant(each)),
             [&] { follow_chain(b, object, constant_metamethod(b, each, Metamethod::index), key); });
  }
}

// Objects of one class may each have a metatable of their own, and then it is the __index that they share.
void dispatch_on_handler(Builder& b, Boxed object, Node* metatable, String* key, std::span<const Target> targets) {
  b.guard(!is_null(metatable));
  const int slot = targets[0].index_slot;
  Node* shape = shape_of(b, metatable);
  b.guard(is_equal(
      shape->is_constant() ? b.constant(shape->as<Shape>()->index_slot) : b.load(member::index_slot.of(shape)), slot));
  const Tag tag = Value::of_object(targets[0].key).tag;
  const Boxed handler = load_value(b, field_address(b, metatable, slot, b.state.name_of(Metamethod::index)), {tag});
  b.guard(has_tag(handler.tag, tag));
  if (handler.payload->is_constant()) follow_chain(b, object, Value::of_object(handler.payload->as<Object>()), key);
  for (std::size_t left = targets.size(); left > 0; --left) {
    Object* each = targets[left - 1].key;
    try_case(b, left, is_equal(handler.payload, b.object_constant(each)),
             [&] { follow_chain(b, object, Value::of_object(each), key); });
  }
}

[[noreturn]] void dispatch_on_feedback(Builder& b, Boxed object, Node* metatable, String* key) {
  const Cases<Target>& seen = b.feedback().objects().targets;
  const std::span<const Target> targets = seen.all();
  if (targets.empty() && !seen.has_overflowed) {
    expect_no_metamethod(b, object.payload, Metamethod::index);
    finish_with(b, nil(b));
  }
  const bool share_slot = std::ranges::all_of(targets, [&](const Target& each) {
    return each.index_slot != no_slot && each.index_slot == targets[0].index_slot;
  });
  const bool by_metatable = std::ranges::all_of(targets, [&](const Target& each) {
    const auto* exact = static_cast<const Table*>(each.exact);
    return exact != nullptr && (each.is_shared || exact->shape->is_of_shared_metatable || !share_slot);
  });
  if (!seen.has_overflowed && (by_metatable || share_slot)) {
    if (b.saw(Feedback::missed_without_index))
      b.when(are_disjoint(metamethods_of(b, metatable), bit_of(Metamethod::index)), [&] { finish_with(b, nil(b)); });
    (by_metatable ? dispatch_on_metatable : dispatch_on_handler)(b, object, metatable, key, targets);
  }
  if (!b.saw(Feedback::called_metamethod)) try_any_class(b, metatable, key);
  get_by_helper(b, object, b.constant_value(key));
}

// Nothing if it is not constant.
std::optional<Value> index_of_virtual(Builder& b, const VirtualObject& metatable) {
  if (metatable.shape->index_slot == no_slot) return Value();
  const auto [tag, payload] = b.current(metatable.slots[metatable.shape->index_slot]);
  if (!tag->is_constant() || payload == nullptr || !payload->is_constant()) return std::nullopt;
  return Value(static_cast<std::uint64_t>(payload->value()), *tag_of(tag));
}

}  // namespace

void get_inherited_field(Builder& b, Node* table, String* key) {
  const Boxed object = boxed(b, Tag::table, table);
  Node* metatable = metatable_of(b, table);
  if (b.decide(is_null(metatable)) == true) finish_with(b, nil(b));
  if (const VirtualObject* known = b.objects.find(metatable)) follow_chain(b, object, index_of_virtual(b, *known), key);
  if (metatable->is_constant())
    follow_chain(b, object, constant_metamethod(b, metatable->as<Table>(), Metamethod::index), key);
  dispatch_on_feedback(b, object, metatable, key);
}

bool is_known_to_inherit_nothing(Builder& b, Node* table, String* key) {
  const Node* metatable = b.recall(member::metatable.of(table));
  return b.code.uses(Optimization::absent_inheritance) && metatable != nullptr && metatable->is_constant() &&
         is_absent_from_chain(b, metatable->as<Table>(), key);
}

bool try_to_expect_no_inheritance(Builder& b, Node* table, String* key) {
  const Feedback& seen = b.feedback();
  auto* usual = static_cast<Table*>(seen.objects().metatable.object);
  if (usual == nullptr || !seen.saw(Feedback::found) || !seen.result.has(Tag::nil) ||
      seen.saw(Feedback::called_metamethod) || seen.saw(Feedback::is_unpredictable) ||
      !is_absent_from_chain(b, usual, key)) {
    return false;
  }
  const Check has_it = is_equal(metatable_of(b, table), b.object_constant(usual));
  if (b.decide(has_it) == false) return false;
  b.guard(has_it);
  return true;
}

void get_string_method(Builder& b, Boxed string, String* key) {
  b.dependencies.assume_type_metatables();
  Table* metatable = b.state.type_metatables[static_cast<std::size_t>(Type::string)];
  const std::optional<Value> handler =
      metatable != nullptr ? constant_metamethod(b, metatable, Metamethod::index) : std::nullopt;
  if (!handler || handler->is_nil()) fall_back(b);
  follow_chain(b, string, handler, key);
}

void get_by_helper(Builder& b, Boxed object, Boxed key) {
  if (b.saw(Feedback::called_metamethod)) fall_back(b);
  Node* start = payload_word(b, object);
  Node* key_word = payload_word(b, key);
  const bool is_field = tag_of(object.tag) == Tag::table && tag_of(key.tag) == Tag::short_string;
  Node* found = is_field ? b.call_helper(helpers::get_inherited_field, start, key_word)
                         : b.call_helper(helpers::get_inherited, object.tag, start, key.tag, key_word);
  finish_with(b, helper_result_or_exit(b, found, b.feedback().result));
}

}  // namespace perigee::jit
