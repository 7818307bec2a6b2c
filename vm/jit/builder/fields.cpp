// Reading and writing fields: `t.key`, methods and globals.
#include <algorithm>

#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {
namespace {

constexpr int longest_constant_chain = 8;
constexpr std::size_t most_virtual_slots = 32;

}  // namespace

Address Translator::slot_address(Node* table, Node* index) {
  constexpr std::uint8_t largest_scale = 8;
  Node* slots = load({table, offsetof(Table, slots)}, Width::word, memory::slots);
  return {slots, 0, compute(Op::multiply, index, sizeof(Value) / largest_scale), largest_scale};
}

// Builds a case for each shape that the table may have, or `otherwise` if there are too many.
void Translator::for_each_shape(Node* table, Callback<Shape*> build_case, Callback<> otherwise) {
  if (table->is_constant() && table->as<Table>()->shape->watch != nullptr) {
    rely_on_shape(table->as<Table>());
    // Its keys stay in their slots, but it may gain the one that is absent now.
    const bool has_key = table->as<Table>()->shape->find(pc_->cache().key) != no_slot;
    const bool is_read = format_of(pc_->plain) == Format::cached_get;
    return has_key || (is_read && rely_on_structure(table->as<Table>())) ? build_case(table->as<Table>()->shape)
                                                                         : otherwise();
  }
  Node* shape = shape_of(table);
  if (shape->is_constant()) return build_case(shape->as<Shape>());
  const Cases<Shape*>& seen = feedback().objects().shapes;
  if (!seen.is_usable()) return otherwise();

  std::vector<Shape*> shapes(seen.all().begin(), seen.all().end());
  if (table->is_constant() && std::ranges::count(shapes, table->as<Table>()->shape) != 0 &&
      code.profile->discarded_count == 0) {
    shapes = {table->as<Table>()->shape};
  }
  for (std::size_t left = shapes.size(); left > 1; --left) {
    Shape* each = shapes[left - 1];
    if (!when(is_equal(shape, object_constant(each)), [&] { build_case(each); }, 1.0F / static_cast<float>(left)))
      return;
  }
  guard(is_equal(shape, object_constant(shapes[0])));
  build_case(shapes[0]);
}

void Translator::translate_get_field(Boxed object, String* key, Callback<Boxed> found) {
  if (tag_of(object.tag) != Tag::table) {
    code.assumptions.is_on_type_metatables = true;
    Table* metatable = state.type_metatables[static_cast<std::size_t>(Type::string)];
    const std::optional<Value> handler =
        metatable != nullptr ? constant_metamethod(metatable, Metamethod::index) : std::nullopt;
    return handler && !handler->is_nil() ? get_from_handler(object, *handler, key, found) : detour();
  }

  List<Path> missing(pool);
  if (const VirtualObject* known = find_object(object.payload)) {
    const int index = known->shape->find(key);
    const Boxed value = index != no_slot ? current(known->slots[index]) : nil();
    if (when(has_tag(value.tag, Tag::nil), [&] { missing.push_back(take_path()); }, 0.1F)) found(value);
  } else {
    if (object.payload->is_constant()) {
      Table* table = object.payload->as<Table>();
      const bool is_module = table->get_field(key).is_function();
      if (const std::optional<Value> value = constant_field(table, key, is_module)) {
        return value->is_nil() ? get_inherited(object, key, found) : found(constant_value(*value));
      }
    }
    attempt([&] {
      for_each_shape(
          object.payload, [&](Shape* shape) { get_own_field(object, shape, key, found, missing); },
          [&] { get_own_field(object, nullptr, key, found, missing); });
    });
  }
  if (merge(std::move(missing))) get_inherited(current(object), key, found);
}

// `shape` is null if it is not known.
void Translator::get_own_field(Boxed object, Shape* shape, String* key, Callback<Boxed> found, List<Path>& missing) {
  Node* table = object.payload;
  const auto miss = [&] { missing.push_back(take_path()); };
  const bool may_miss = feedback().saw(Feedback::missed);
  const TagSet seen = may_miss ? TagSet() : feedback().result;
  const auto finish = [&](Boxed value) {
    if (!may_miss && !value.tag->is_constant()) {
      guard(!has_tag(value.tag, Tag::nil));
    } else if (!feedback().saw(Feedback::had_metatable) && !value.tag->is_constant()) {
      expect_no_metamethod(table, Metamethod::index);
    } else if (!when(has_tag(value.tag, Tag::nil), miss, 0.3F)) {
      return;
    }
    found(value);
  };
  if (shape == nullptr) {
    return get_from_any_shape(
        table, object_constant(key), seen, finish, [&] { may_miss ? miss() : exit(ExitReason::wrong_guess); },
        [&] { get_by_helper(object, constant_value(key), found); });
  }
  if (shape->is_dictionary) return get_entry(table, constant_value(key), seen, finish);
  const int index = shape->find(key);
  index == no_slot ? miss() : finish(load_value(slot_address(table, index), aliases_of(key), seen));
}

// The object itself has no value for the key.
void Translator::get_inherited(Boxed object, String* key, Callback<Boxed> found) {
  Node* metatable = metatable_of(object.payload);
  if (decide(is_null(metatable)) == true) return found(nil());
  if (const VirtualObject* known = find_object(metatable)) {
    if (known->shape->index_slot == no_slot) return found(nil());
    const Boxed handler = current(known->slots[known->shape->index_slot]);
    if (handler.tag->is_constant() && handler.payload != nullptr && handler.payload->is_constant()) {
      return get_from_handler(object, {static_cast<std::uint64_t>(handler.payload->value), *tag_of(handler.tag)}, key,
                              found);
    }
    return get_by_helper(object, constant_value(key), found);
  }
  if (metatable->is_constant()) {
    const std::optional<Value> handler = constant_metamethod(metatable->as<Table>(), Metamethod::index);
    return handler ? get_from_handler(object, *handler, key, found) : get_by_helper(object, constant_value(key), found);
  }
  get_through_metatable(object, metatable, key, found);
}

void Translator::get_through_metatable(Boxed object, Node* metatable, String* key, Callback<Boxed> found) {
  const Cases<Target>& targets = feedback().objects().targets;
  if (targets.count == 0 && !targets.has_overflowed) {
    expect_no_metamethod(object.payload, Metamethod::index);
    return found(nil());
  }
  const auto has_fixed_metatable = [](const Target& each) { return each.exact != nullptr && each.is_shared; };
  const auto has_same_slot = [&](const Target& each) {
    return each.index_slot != no_slot && each.index_slot == targets.items[0].index_slot;
  };
  const bool by_metatable = std::ranges::all_of(targets.all(), has_fixed_metatable) ||
                            (!std::ranges::all_of(targets.all(), has_same_slot) &&
                             std::ranges::count(targets.all(), nullptr, &Target::exact) == 0);
  if (targets.has_overflowed || (!by_metatable && !std::ranges::all_of(targets.all(), has_same_slot))) {
    return get_from_any_class(object, metatable, key, found);
  }
  if (feedback().saw(Feedback::missed_without_index) &&
      !when(are_disjoint(metamethods_of(metatable), constant(bit_of(Metamethod::index))), [&] { found(nil()); })) {
    return;
  }

  // Objects of one class may each have a metatable of their own, and then it is the __index that they share.
  Boxed handler;
  if (!by_metatable) {
    guard(!is_null(metatable));
    const int index = targets.items[0].index_slot;
    Node* shape = shape_of(metatable);
    guard(is_equal(shape->is_constant() ? constant(static_cast<std::uint16_t>(shape->as<Shape>()->index_slot))
                                        : load({shape, offsetof(Shape, index_slot)}, Width::two, memory::constant),
                   constant(index)));
    const Tag tag = Value::of_object(targets.items[0].key).tag;
    handler = load_value(slot_address(metatable, index), aliases_of(state.name_of(Metamethod::index)), {tag});
    guard(has_tag(handler.tag, tag));
    if (handler.payload->is_constant())
      return get_from_handler(object, Value::of_object(handler.payload->as<Object>()), key, found);
  }
  for (std::size_t left = targets.count; left > 0; --left) {
    const Target& target = targets.items[left - 1];
    const Check matches = by_metatable ? is_equal(metatable, object_constant(target.exact))
                                       : is_equal(handler.payload, object_constant(target.key));
    const auto build_case = [&] {
      const std::optional<Value> known = by_metatable
                                             ? constant_metamethod(static_cast<Table*>(target.exact), Metamethod::index)
                                             : Value::of_object(target.key);
      known ? get_from_handler(object, *known, key, found) : get_by_helper(object, constant_value(key), found);
    };
    if (left == 1) {
      guard(matches);
      return build_case();
    }
    if (!when(matches, build_case, 1.0F / static_cast<float>(left))) return;
  }
}

// Follows a chain of constant tables.
void Translator::get_from_handler(Boxed object, Value handler, String* key, Callback<Boxed> found) {
  Boxed holder = object;
  for (int depth = 0; depth < longest_constant_chain; ++depth) {
    if (handler.is_nil()) return found(nil());
    if (!handler.is_table()) {
      if (pc_->plain == Opcode::get_method || !inline_metamethod(handler, {holder, constant_value(key)})) detour();
      return;
    }
    Table* table = handler.as_table();
    holder = constant_value(table);
    const std::optional<Value> value = constant_field(table, key, true);
    if (value && !value->is_nil()) return found(constant_value(*value));
    if (!value) {
      const int index = table->shape->watch != nullptr ? table->shape->find(key) : no_slot;
      if (index == no_slot || table->slots[index].is_nil()) break;
      rely_on_shape(table);
      const Boxed changing = load_value(slot_address(holder.payload, index), aliases_of(key), feedback().result);
      guard(!has_tag(changing.tag, Tag::nil));
      return found(changing);
    }
    if (!rely_on_structure(table)) break;
    const std::optional<Value> next =
        table->metatable != nullptr ? constant_metamethod(table->metatable, Metamethod::index) : Value();
    if (!next) break;
    handler = *next;
  }
  get_by_helper(holder, constant_value(key), found);
}

void Translator::get_by_helper(Boxed object, Boxed key, Callback<Boxed> found) {
  if (feedback().saw(Feedback::called_metamethod)) return detour();
  Node* table = payload_word(object);
  found(helper_result(call_helper(helpers::get_inherited, {object.tag, table, key.tag, payload_word(key)}),
                      feedback().result, true));
}

void Translator::translate_set_field(Boxed object, String* key) {
  if (feedback().saw(Feedback::called_metamethod))
    return inline_access_metamethod(object.payload, constant_value(key)) ? void() : detour();
  if (find_object(object.payload) != nullptr && set_virtual_field(object.payload, key, read(slot_at(pc_->b))))
    return go_on();
  Node* table = real(object.payload);
  const Boxed value = real(read(slot_at(pc_->b)));
  for_each_shape(
      table, [&](Shape* shape) { set_in_shape(table, shape, key, value); },
      [&] { set_in_any_shape(table, object_constant(key), value); });
}

bool Translator::set_virtual_field(Node* table, String* key, Boxed value) {
  const VirtualObject& before = *find_object(table);
  int index = before.shape->find(key);
  if (index == no_slot || decide(has_tag(before.slots[index].tag, Tag::nil)) != false)
    expect_no_metamethod(table, Metamethod::new_index);
  Shape* shape = index == no_slot ? state.shapes.child(before.shape, key, KeyOrigin::constant) : before.shape;
  if (shape == nullptr || shape->slot_count > most_virtual_slots) return false;

  VirtualObject& object = edit_object(table);
  if (index == no_slot) {
    object_constant(shape);
    index = shape->slot_count - 1;
    object.shape = shape;
    object.slot_capacity = std::max<std::uint32_t>(object.slot_capacity, shape->slot_count);
    object.slots = graph.arena.make_array<Boxed>(shape->slot_count);
    std::ranges::copy(before.slots, object.slots.begin());
  }
  object.slots[index] = current(value);
  return true;
}

void Translator::set_in_shape(Node* table, Shape* shape, String* key, Boxed value) {
  const int index = shape->find(key);
  if (shape->is_dictionary) {
    return set_entry(
        table, constant_value(key), value, [&] { go_on(); }, [&] { set_by_helper(table, constant_value(key), value); });
  }
  if (index == no_slot) {
    Shape* child = shape->watch != nullptr ? nullptr : state.shapes.child(shape, key, KeyOrigin::constant);
    return child != nullptr ? add_field(table, child, key, value) : set_by_helper(table, constant_value(key), value);
  }

  allow_store(shape->watch, index);
  const Address address = slot_address(table, index);
  const bool needs_old_value = (state.shapes.metamethods_in_use & bit_of(Metamethod::new_index)) != 0;
  if (needs_old_value && !feedback().saw(Feedback::missed)) {
    guard(!has_tag(load_value(address, aliases_of(key), {}).tag, Tag::nil));
  } else {
    expect_no_metamethod(table, Metamethod::new_index);
  }
  store_value(address, aliases_of(key), current(value));
  write_barrier(table, current(value));
  go_on();
}

void Translator::add_field(Node* table, Shape* child, String* key, Boxed value) {
  expect_no_metamethod(table, Metamethod::new_index);
  const int index = child->slot_count - 1;
  const Check has_room =
      is_below(constant(index), load({table, offsetof(Table, slot_capacity)}, Width::byte, memory::slots));
  if (feedback().saw(Feedback::grew_slots) || decide(has_room) == false) {
    List<Path> sides(pool);
    const auto grow = [&] {
      guard(!is_equal(call_helper(helpers::grow_slots, {table}), constant(0)), ExitReason::rare_case);
      clobber(memory::slots);
      sides.push_back(take_path());
    };
    if (when(!has_room, grow, 0.2F)) sides.push_back(take_path());
    if (!merge(std::move(sides))) return;
  } else {
    guard(has_room);
  }
  store_value(slot_address(table, index), aliases_of(key), current(value));
  store({table, offsetof(Table, shape)}, Width::word, memory::shape, object_constant(child));
  write_barrier(table, {constant(Tag::table), object_constant(child)});
  write_barrier(table, current(value));
  go_on();
}

}  // namespace perigee::jit
