#include "vm/jit/builder/core/virtual_objects.h"

#include <algorithm>
#include <climits>

#include "vm/jit/builder/core/layout.h"
#include "vm/jit/builder/core/loop.h"
#include "vm/jit/builder/core/new_closures.h"

namespace perigee::jit {
namespace {

TableLayout layout_of(const VirtualObject& object) {
  return TableLayout::plan(object.slot_capacity, object.items.size());
}

// Null unless the table has room that it may turn out not to need.
TableSampler* sampler_for(Builder& b, const VirtualObject& table) {
  if (table.constructor == nullptr || !b.code.uses(Optimization::table_resizing)) return nullptr;
  const bool has_spare_items =
      !table.items.empty() && table.array_header == 0 && !TableSite::of(table.constructor).has_list;
  if (table.slot_capacity == table.slots.size() && !has_spare_items) return nullptr;
  std::list<TableSampler>& samplers = b.code.table_samplers;
  const auto known = std::ranges::find(samplers, table.constructor, &TableSampler::constructor);
  return known != samplers.end() ? &*known : &samplers.emplace_back(table.constructor, b.attempt.options.table_samples);
}

}  // namespace

Node* VirtualObjects::add(VirtualObject object) {
  if (path_.objects.size() >= VirtualObject::most_on_a_path) drop_unreachable();
  if (path_.objects.size() >= VirtualObject::most_on_a_path) materialize_all();
  for_each_node(object, [&](Node*& part) { part = b_.current(part); });  // that may have allocated its contents
  object.site = b_.frame().identity_of(b_.pc());
  object.place = path_.place;
  object.identity = b_.graph.add_node(Op::virtual_object, Rep::word);
  path_.objects.push_back(b_.graph.arena.make<VirtualObject>(object));
  ++path_.unmade_objects;
  // If there is no memory for it, that `pcall` has to catch the error, so the allocation cannot move.
  const bool may_stay_virtual = b_.frame().protected_frame() == nullptr && b_.code.uses(Optimization::escape_analysis);
  return may_stay_virtual ? object.identity : materialize(object.identity);
}

const VirtualObject* VirtualObjects::find(const Node* payload) const {
  if (payload == nullptr || !payload->is_virtual()) return nullptr;
  const auto found = std::ranges::find(path_.objects, payload, &VirtualObject::identity);
  return found != path_.objects.end() ? *found : nullptr;
}

void VirtualObjects::note_change(const VirtualObject& object) {
  path_.exit = nullptr;
  for (Loop* loop : b_.attempt.loops) loop->note_object_changed(object);
}

VirtualObject& VirtualObjects::edit(const Node* payload) {
  Arena& arena = b_.graph.arena;
  VirtualObject*& object = *std::ranges::find(path_.objects, payload, &VirtualObject::identity);
  object = arena.make<VirtualObject>(*object);
  object->slots = arena.copy(std::span<const Boxed>(object->slots));
  object->items = arena.copy(std::span<const Boxed>(object->items));
  note_change(*object);
  return *object;
}

void VirtualObjects::collect(const Node* payload, List<VirtualObject*>& found) const {
  auto* object = const_cast<VirtualObject*>(find(payload));
  if (object == nullptr || std::ranges::count(found, object) != 0) return;
  found.push_back(object);
  b_.graph.budget.spend(path_.objects.size() + object->slots.size() + object->items.size());
  for_each_node(*object, [&](const Node* part) { collect(part, found); });
  for_each_captured_slot(*object, [&](int index) {
    if (index < std::ssize(path_.slots)) collect(path_.slots[index].payload, found);
  });
}

List<VirtualObject*> VirtualObjects::reachable() const {
  List<VirtualObject*> found(b_.pool);
  if (path_.objects.empty()) return found;
  for (const Slot& each : path_.slots) collect(each.payload, found);
  return found;
}

void VirtualObjects::count_unmade_garbage() {
  const int before = path_.unmade_objects;
  forget_unmade_garbage();
  if (const int dropped = before - path_.unmade_objects; dropped > 0)
    b_.count_down(scratch_word(b_, scratch::objects_until_collection), dropped, ExitReason::time_to_collect);
}

void VirtualObjects::forget_unmade_garbage() { path_.unmade_objects = static_cast<int>(reachable().size()); }

void VirtualObjects::materialize_all() {
  for (int index = 0; index < b_.stack.size(); ++index) {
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

// All are allocated before any is filled in, so an exit for lack of memory finds none of them in use.
void VirtualObjects::materialize_together(std::span<VirtualObject* const> escaping, std::optional<int> closing_level) {
  NewClosures closures(b_, escaping, closing_level);
  // The profiler charges an object to where the program made it, and not to where it escapes.
  const std::uint32_t place_of_escape = path_.place;
  if (const auto closure = std::ranges::find_if(escaping, &VirtualObject::is_closure); closure != escaping.end())
    path_.place = (*closure)->place;
  closures.allocate_upvalues();
  Allocations made(b_.pool);
  for (const VirtualObject* object : escaping) {
    path_.place = object->place;
    allocate(*object, closures, made);
  }
  path_.place = place_of_escape;

  std::erase_if(path_.objects, [&](const VirtualObject* object) { return std::ranges::count(escaping, object) != 0; });
  for (const auto& [object, cell] : made) {
    --path_.unmade_objects;
    b_.replace(object->identity, cell);
    note_change(*object);
  }
  for (VirtualObject* object : List<VirtualObject*>(path_.objects)) {
    bool refers_to_one = false;
    for_each_node(*object, [&](Node* part) { refers_to_one |= part->is_virtual() && b_.current(part) != part; });
    if (refers_to_one) for_each_node(edit(object->identity), [&](Node*& part) { part = b_.current(part); });
  }

  closures.initialize_upvalues();
  for (const auto& [object, cell] : made) {
    object->is_closure() ? closures.initialize(*object, cell, b_.current(object->owner)) : initialize(*object, cell);
  }
}

// A closure comes after the one that it is made in.
Node* VirtualObjects::allocate(const VirtualObject& object, NewClosures& closures, Allocations& made) {
  const auto known = std::ranges::find(made, &object, &Allocations::value_type::first);
  if (known != made.end()) return known->second;
  if (!object.is_closure())
    return made.emplace_back(&object, allocate_cell(b_, layout_of(object).size_class, sampler_for(b_, object))).second;

  const VirtualObject* parent = find(object.owner);
  Node* cell = closures.allocate(object, parent != nullptr ? allocate(*parent, closures, made) : object.owner);
  for (Slot& each : path_.slots) {
    if (each.payload == object.identity) each.function = object.function;
  }
  return made.emplace_back(&object, cell).second;
}

// These stores are to memory that nothing else can refer to, so they only add facts.
void VirtualObjects::initialize(const VirtualObject& object, Node* table) {
  const auto set = [&](Address address, Node* value) {
    b_.store(address.untracked(), value);
    b_.know(address, value);
  };
  const auto inside = [&](bool is_there, std::size_t offset) {
    return is_there ? b_.compute(Op::add, table, offset) : b_.constant(0);
  };
  const std::size_t array_offset = layout_of(object).array_offset() + Table::array_header_size;

  b_.store({.start = table, .label = "header"}, header_of<Table>(object.shape, layout_of(object)));
  b_.know(member::array_capacity.of(table), b_.constant(object.items.size()));
  b_.know(member::slot_capacity.of(table), b_.constant(object.slot_capacity));
  set(member::shape.of(table), b_.object_constant(object.shape));
  set(member::metatable.of(table), b_.current(object.owner));
  set(member::slots.of(table), inside(object.slot_capacity != 0, sizeof(Table)));
  set(member::array.of(table), inside(!object.items.empty(), array_offset));
  b_.store(member::hash_part.of(table).untracked(), 0);

  for (int index = 0; index < std::ssize(object.slots); ++index) {
    const Boxed value = b_.current(object.slots[index]);
    const Address slot{table, static_cast<std::int64_t>(sizeof(Table) + index * sizeof(Value))};
    const ValueAddress field = field_at(b_, slot, object.shape->key_at(index));
    if (value.payload != nullptr) set(field.payload, value.payload);
    set(field.tag, value.tag);
  }
  if (!object.items.empty()) initialize_array(object, {table, static_cast<std::int64_t>(array_offset)});
}

void VirtualObjects::initialize_array(const VirtualObject& object, Address array) {
  constexpr std::int64_t word_size = sizeof(std::uint64_t);
  const std::int64_t count = std::ssize(object.items);
  b_.store(member::array_header.of(array.start).plus(array.offset), object.array_header);

  // The tags that are known go in a word at a time, which also pads them with zeros.
  Address tags = array.plus(count * word_size);
  for (std::int64_t first = 0; first < count; first += word_size) {
    std::int64_t known_tags = 0;
    for (std::int64_t index = first; index < std::min(first + word_size, count); ++index) {
      const Node* tag = b_.current(object.items[index].tag);
      if (tag->is_constant()) known_tags |= tag->value() << (index - first) * CHAR_BIT;
    }
    b_.store(tags.plus(first), known_tags);
  }
  tags.width = Width::byte;
  for (std::int64_t index = 0; index < count; ++index) {
    const Boxed value = b_.current(object.items[index]);
    if (value.payload != nullptr) b_.store(array.plus(index * word_size), value.payload);
    if (!value.tag->is_constant()) b_.store(tags.plus(index), value.tag);
  }
}

}  // namespace perigee::jit
