#include "vm/jit/builder/core/virtual_objects.h"

#include <algorithm>

#include "vm/jit/builder/core/layout.h"
#include "vm/jit/builder/core/new_closures.h"
#include "vm/jit/ir/new_cdata.h"
#include "vm/jit/ir/new_table.h"
#include "vm/jit/stubs/table_image.h"

namespace perigee::jit {
namespace {

// Null unless the table has room that it may turn out not to need.
TableSampler* sampler_for(Emitter& b, const VirtualObject& table) {
  if (table.constructor == nullptr || !b.code.uses(Optimization::table_resizing)) return nullptr;
  const bool has_spare_items =
      !table.items.empty() && table.array_header == 0 && !TableSite::of(table.constructor).has_list;
  if (table.slot_capacity == table.slots.size() && !has_spare_items) return nullptr;
  std::list<TableSampler>& samplers = b.code.table_samplers;
  const auto known = std::ranges::find(samplers, table.constructor, &TableSampler::constructor);
  return known != samplers.end() ? &*known : &samplers.emplace_back(table.constructor, b.options.table_samples);
}

const TableTemplate* template_for(Emitter& b, const VirtualObject& table) {
  const TableLayout layout = TableLayout::plan(table.slot_capacity, table.items.size());
  const std::span<Aliases> field_tags = b.graph.arena.make_array<Aliases>(table.slots.size());
  for (int slot = 0; slot < std::ssize(field_tags); ++slot)
    field_tags[slot] = class_of_tags(b, table.shape->key_at(slot));
  const TableImage image(table.shape, layout);
  TableSampler* sampler = sampler_for(b, table);
  return b.graph.arena.make<TableTemplate>(TableTemplate{
      .header = image.first_word(),
      .size_class = layout.size_class,
      .slot_capacity = table.slot_capacity,
      .field_tags = field_tags,
      .item_count = static_cast<std::uint32_t>(table.items.size()),
      .fields_offset = image.slots(),
      .items_offset = image.array(),
      .item_tags_offset = image.item_tag(0),
      .array_header = table.array_header,
      .sampler = sampler != nullptr ? address_constant(b, sampler) : nullptr,
  });
}

}  // namespace

bool VirtualObjects::make_room_for_one() {
  if (path_.objects.size() >= VirtualObject::most_on_a_path) drop_unreachable();
  if (path_.objects.size() >= VirtualObject::most_on_a_path) materialize_all();
  // If there is no memory for it, that `pcall` has to catch the error, so the allocation cannot move.
  return b_.frame().protected_frame() == nullptr && b_.code.uses(Optimization::deferred_allocation);
}

Node* VirtualObjects::add(VirtualObject object) {
  const bool may_stay_virtual = make_room_for_one();
  for_each_node(object, [&](Node*& part) { part = b_.current(part); });  // that may have allocated its contents
  object.place = path_.place;
  object.identity = b_.graph.add_node(Op::virtual_object, Rep::word);
  path_.objects.push_back(b_.graph.arena.make<VirtualObject>(object));
  if (counts_as_garbage(object.cdata)) ++path_.unmade_objects;
  return may_stay_virtual ? object.identity : materialize(object.identity);
}

VirtualObject& VirtualObjects::edit(const Node* payload) {
  Arena& arena = b_.graph.arena;
  VirtualObject*& object = *std::ranges::find(path_.objects, payload, &VirtualObject::identity);
  object = arena.make<VirtualObject>(*object);
  object->slots = arena.copy(std::span<const Boxed>(object->slots));
  object->items = arena.copy(std::span<const Boxed>(object->items));
  path_.exit = nullptr;
  return *object;
}

void VirtualObjects::count_unmade_garbage() {
  const int before = path_.unmade_objects;
  forget_unmade_garbage();
  if (const int dropped = before - path_.unmade_objects; dropped > 0)
    b_.emit(Op::count_garbage, {b_.constant(dropped)})->exit = b_.frame_state(ExitReason::time_to_collect);
}

void VirtualObjects::forget_unmade_garbage() {
  const List<VirtualObject*> reachable = path_.reachable_objects(b_.graph.budget);
  path_.unmade_objects = static_cast<int>(std::ranges::count_if(reachable, counts_as_garbage, &VirtualObject::cdata));
}

void VirtualObjects::materialize_all() {
  for (int index = 0; index < stack_.size(); ++index) {
    if (Node* payload = path_.slots[index].payload) materialize(payload);
  }
}

Boxed VirtualObjects::materialize(Boxed value) {
  Node* payload = value.payload != nullptr ? materialize(value.payload) : nullptr;
  return {b_.current(value.tag), payload};
}

// Everything that the object refers to escapes with it.
Node* VirtualObjects::materialize(Node* payload) {
  payload = b_.current(payload);
  if (!payload->is_virtual()) return payload;
  List<VirtualObject*> escaping(b_.pool);
  collect(payload, escaping);
  materialize_together(escaping, std::nullopt);
  return b_.current(payload);
}

// All are allocated before any is put to use, so an exit for lack of memory can still describe them all as virtual.
void VirtualObjects::materialize_together(std::span<VirtualObject* const> escaping, std::optional<int> closing_level) {
  NewClosures closures(b_, stack_, escaping, closing_level);
  // The profiler charges an object to where the program made it, and not to where it escapes.
  const std::uint32_t place_of_escape = path_.place;
  if (const auto closure = std::ranges::find_if(escaping, &VirtualObject::is_closure); closure != escaping.end())
    path_.place = (*closure)->place;
  closures.allocate_upvalues();
  Allocations made(b_.pool);
  for (const VirtualObject* object : escaping) {
    if (object->is_closure()) allocate_closure(*object, closures, made);
  }
  for (const VirtualObject* object : escaping) {
    if (!object->is_closure()) make_table(*object, made);
  }
  path_.place = place_of_escape;

  std::erase_if(path_.objects, [&](const VirtualObject* object) { return std::ranges::count(escaping, object) != 0; });
  for (const auto& [object, cell] : made) {
    if (counts_as_garbage(object->cdata)) --path_.unmade_objects;
    b_.replace(object->identity, cell);
    path_.exit = nullptr;
  }
  for (VirtualObject* object : List<VirtualObject*>(path_.objects)) {
    bool refers_to_one = false;
    for_each_node(*object, [&](Node* part) { refers_to_one |= part->is_virtual() && b_.current(part) != part; });
    if (refers_to_one) for_each_node(edit(object->identity), [&](Node*& part) { part = b_.current(part); });
  }

  closures.initialize_upvalues();
  for (const auto& [object, cell] : made) {
    object->is_closure() ? closures.initialize(*object, cell, b_.current(object->owner)) : close_cycles(*object, cell);
  }
}

// A closure comes after the one that it is made in.
Node* VirtualObjects::allocate_closure(const VirtualObject& closure, NewClosures& closures, Allocations& made) {
  const auto known = std::ranges::find(made, &closure, &Allocations::value_type::first);
  if (known != made.end()) return known->second;
  const VirtualObject* virtual_parent = find(closure.owner);
  Node* parent = virtual_parent != nullptr ? allocate_closure(*virtual_parent, closures, made) : closure.owner;
  path_.place = closure.place;
  Node* cell = closures.allocate(closure, parent);
  for (Slot& each : path_.slots) {
    if (each.payload == closure.identity) each.function = closure.function;
  }
  return made.emplace_back(&closure, cell).second;
}

// A table comes after those that it refers to. Null for one that is still waiting for them, and so is part of a cycle.
Node* VirtualObjects::make_table(const VirtualObject& table, Allocations& made) {
  const auto known = std::ranges::find(made, &table, &Allocations::value_type::first);
  if (known != made.end()) return known->second;
  if (table.cdata != nullptr) return made.emplace_back(&table, make_cdata(table)).second;
  const std::size_t position = made.size();
  made.emplace_back(&table, nullptr);

  const auto real = [&](Node* part) {
    return find(part) != nullptr ? make_table(*find(part), made) : b_.current(part);
  };
  Node* metatable = real(table.owner);
  List<Node*> inputs({b_.object_constant(table.shape), metatable != nullptr ? metatable : b_.constant(0)}, b_.pool);
  for (const std::span<Boxed> values : {table.slots, table.items}) {
    for (const Boxed value : values) {
      Node* payload = value.payload != nullptr ? real(value.payload) : b_.constant(0);
      inputs.push_back(payload != nullptr ? b_.current(value.tag) : b_.constant(Tag::nil));
      inputs.push_back(payload != nullptr ? payload : b_.constant(0));
    }
  }
  path_.place = table.place;
  Node* node = b_.append(Op::new_table, Rep::word, inputs, reinterpret_cast<std::intptr_t>(template_for(b_, table)));
  node->exit = b_.frame_state(ExitReason::rare_case);
  b_.know_contents(node);
  return made[position].second = node;
}

Node* VirtualObjects::make_cdata(const VirtualObject& cdata) {
  List<Node*> parts(b_.pool);
  for (const Boxed part : cdata.slots) parts.push_back(part.payload);
  path_.place = cdata.place;
  Node* node = b_.append(Op::new_cdata, Rep::word, parts, reinterpret_cast<std::intptr_t>(cdata.cdata));
  node->exit = b_.frame_state(ExitReason::rare_case);
  b_.know_contents(node);
  return node;
}

// Stores the references that make_table has had to leave out.
void VirtualObjects::close_cycles(const VirtualObject& object, Node* table) {
  if (object.owner->is_virtual() && table->inputs[TableTemplate::metatable_input]->is(0))
    b_.store(member::metatable.of(table), b_.current(object.owner));
  const int field_count = static_cast<int>(object.slots.size());
  for (int index = 0; index < field_count + std::ssize(object.items); ++index) {
    const Boxed value = index < field_count ? object.slots[index] : object.items[index - field_count];
    if (value.payload == nullptr || !value.payload->is_virtual() || !value_in(table->inputs, index).payload->is(0))
      continue;
    store_value(b_,
                index < field_count ? field_address(b_, table, index, object.shape->key_at(index))
                                    : item_address(b_, table, index - field_count + 1),
                value);
  }
}

}  // namespace perigee::jit
