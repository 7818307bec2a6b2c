// Tables and closures that are not allocated until they escape: into the heap, into a call that is not inlined, or
// into a merge with a path that has something else. One that never does costs nothing, and an exit makes it.
#include <algorithm>
#include <cstring>

#include "vm/jit/builder/emitter.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {
namespace {

// The slots that a virtual closure captures.
template <typename Visitor>
void for_each_captured_slot(const VirtualObject& object, Visitor visit) {
  if (!object.is_closure()) return;
  for (const Capture& capture : object.function->proto->captures) {
    if (capture.in_stack) visit(object.frame_base + capture.index);
  }
}

TableLayout layout_of(const VirtualObject& object) {
  return TableLayout::plan(object.slot_capacity, object.items.size());
}

// The first word of such a table: its header and its capacities.
std::int64_t header_of(const VirtualObject& object) {
  alignas(Table) std::array<std::byte, largest_cell_size> cell{};
  std::int64_t word = 0;
  std::memcpy(&word, static_cast<void*>(new (cell.data()) Table(object.shape, layout_of(object))), sizeof word);
  return word;
}

}  // namespace

Node* Emitter::add_object(VirtualObject object) {
  object.identity = graph.add_node(Op::virtual_object, Rep::word);
  path.objects.push_back(graph.arena.make<VirtualObject>(object));
  return object.identity;
}

const VirtualObject* Emitter::find_object(const Node* payload) const {
  if (payload == nullptr || !payload->is_virtual()) return nullptr;
  const auto found = std::ranges::find(path.objects, payload, &VirtualObject::identity);
  return found != path.objects.end() ? *found : nullptr;
}

VirtualObject& Emitter::edit_object(const Node* payload) {
  VirtualObject*& object = *std::ranges::find(path.objects, payload, &VirtualObject::identity);
  object = graph.arena.make<VirtualObject>(*object);
  object->slots = graph.arena.copy(std::span<const Boxed>(object->slots));
  object->items = graph.arena.copy(std::span<const Boxed>(object->items));
  path.exit = nullptr;
  on_object_changed(payload);
  return *object;
}

void Emitter::collect_objects(const Node* payload, List<VirtualObject*>& found) const {
  auto* object = const_cast<VirtualObject*>(find_object(payload));
  if (object == nullptr || std::ranges::count(found, object) != 0) return;
  found.push_back(object);
  graph.budget.spend(path.objects.size() + object->slots.size() + object->items.size());
  for_each_node(*object, [&](const Node* part) { collect_objects(part, found); });
  for_each_captured_slot(*object, [&](int index) {
    if (index < std::ssize(path.slots)) collect_objects(path.slots[index].payload, found);
  });
}

List<VirtualObject*> Emitter::reachable_objects() const {
  List<VirtualObject*> found(pool);
  if (path.objects.empty()) return found;
  for (const Slot& each : path.slots) collect_objects(each.payload, found);
  return found;
}

bool Emitter::has_object_never_made(std::size_t first_node) const {
  return std::ranges::any_of(std::span(graph.nodes).subspan(first_node),
                             [](const Node* node) { return node->is_virtual() && !node->was_stored; });
}

void Emitter::allocate_all() {
  for (int index = 0; index < std::ssize(path.slots); ++index) {
    if (Node* payload = path.slots[index].payload) real(payload);
  }
}

void Emitter::drop_unreachable_objects() { path.objects = reachable_objects(); }

// Everything that the object refers to escapes with it. All of those are allocated before any is filled in, so an exit
// for lack of memory finds none of them in use.
Node* Emitter::real(Node* payload) {
  payload = current(payload);
  if (!payload->is_virtual()) return payload;
  List<VirtualObject*> escaping(pool);
  collect_objects(payload, escaping);
  std::vector<std::pair<Node*, Node*>> made;
  for (const VirtualObject* object : escaping) allocate(*object, made);

  std::erase_if(path.objects, [&](const VirtualObject* object) { return std::ranges::count(escaping, object) != 0; });
  for (const auto& [identity, node] : made) {
    identity->was_stored = true;
    substitute(identity, node);
    on_object_changed(identity);
  }
  for (VirtualObject* object : List<VirtualObject*>(path.objects)) {
    bool refers_to_one = false;
    for_each_node(*object, [&](Node* part) { refers_to_one |= part->is_virtual() && current(part) != part; });
    if (refers_to_one) for_each_node(edit_object(object->identity), [&](Node*& part) { part = current(part); });
  }
  path.exit = nullptr;

  for (const VirtualObject* object : escaping) {
    if (!object->is_closure()) initialize(*object, current(object->identity));
    for_each_captured_slot(*object, [&](int index) {
      store_slot(index);
      slot(index).is_open = true;
      if (changes() != nullptr) changes()->opened.set(index);
    });
  }
  return current(payload);
}

Node* Emitter::allocate(const VirtualObject& object, std::vector<std::pair<Node*, Node*>>& made) {
  const auto known = std::ranges::find(made, object.identity, &std::pair<Node*, Node*>::first);
  if (known != made.end()) return known->second;
  Node* node = nullptr;
  if (object.is_closure()) {
    const VirtualObject* parent = find_object(object.owner);
    node = call_helper(helpers::make_closure,
                       {object_constant(object.function), parent != nullptr ? allocate(*parent, made) : object.owner,
                        address(address_of_slot(object.frame_base))});
    guard(!is_equal(node, constant(0)), ExitReason::rare_case);
    know({node, offsetof(Closure, function)}, Width::word, memory::constant, object_constant(object.function));
    for (Slot& each : path.slots) {
      if (each.payload == object.identity) each.function = object.function;
    }
  } else {
    node = append(Op::allocate, Rep::word, {});
    node->value = layout_of(object).size_class;
    node->exit = frame_state(ExitReason::rare_case);
  }
  return made.emplace_back(object.identity, node).second;
}

// These stores are to memory that nothing else can refer to, so they only add facts.
void Emitter::initialize(const VirtualObject& object, Node* table) {
  const auto set = [&](std::size_t offset, Width width, Aliases aliases, Node* value) {
    store_plainly({table, static_cast<std::int64_t>(offset)}, value, width);
    if (aliases != memory::constant) know({table, static_cast<std::int64_t>(offset)}, width, aliases, value);
  };
  const TableLayout layout = layout_of(object);
  const std::size_t array = layout.array_offset() + Table::array_header_size;
  const std::size_t count = object.items.size();
  const auto inside = [&](bool is_there, std::size_t offset) {
    return is_there ? compute(Op::add, table, static_cast<std::int64_t>(offset)) : constant(0);
  };

  set(0, Width::word, memory::constant, constant(header_of(object)));
  know({table, offsetof(Table, array_capacity)}, Width::four, memory::array,
       constant(static_cast<std::int64_t>(count)));
  know({table, offsetof(Table, slot_capacity)}, Width::byte, memory::slots, constant(object.slot_capacity));
  set(offsetof(Table, shape), Width::word, memory::shape, object_constant(object.shape));
  set(offsetof(Table, metatable), Width::word, memory::metatable, current(object.owner));
  set(offsetof(Table, slots), Width::word, memory::slots, inside(object.slot_capacity != 0, sizeof(Table)));
  set(offsetof(Table, array), Width::word, memory::array, inside(count != 0, array));
  set(offsetof(Table, hash), Width::word, memory::constant, constant(0));

  for (std::size_t index = 0; index < object.slots.size(); ++index) {
    const Boxed value = current(object.slots[index]);
    const auto [tags, payloads] = aliases_of(object.shape->key_at(static_cast<int>(index)));
    const std::size_t offset = sizeof(Table) + index * sizeof(Value);
    if (value.payload != nullptr) set(offset, Width::word, payloads, value.payload);
    set(offset + offsetof(Value, tag), Width::word, tags, value.tag);
  }
  if (count == 0) return;

  set(array - Table::array_header_size, Width::word, memory::constant,
      constant(static_cast<std::int64_t>(ArrayHeader{object.length_guess, object.length_guess}.word())));
  const std::size_t tags = array + count * sizeof(std::uint64_t);
  for (std::size_t first = 0; first < count; first += 8) {
    std::int64_t known_tags = 0;
    for (std::size_t index = first; index < std::min(first + 8, count); ++index) {
      const Node* tag = current(object.items[index].tag);
      if (tag->is_constant()) known_tags |= tag->value << (index - first) * 8;
    }
    set(tags + first, Width::word, memory::constant, constant(known_tags));
  }
  for (std::size_t index = 0; index < count; ++index) {
    const Boxed value = current(object.items[index]);
    if (value.payload != nullptr)
      set(array + index * sizeof(std::uint64_t), Width::word, memory::constant, value.payload);
    if (!value.tag->is_constant()) set(tags + index, Width::byte, memory::constant, value.tag);
  }
}

}  // namespace perigee::jit
