#include "vm/jit/builder/core/carried_table.h"

#include <algorithm>
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

std::size_t field_count(const VirtualObject& table) { return table.slots.size() + table.items.size(); }

Boxed& field_of(const VirtualObject& table, std::size_t index) {
  return index < table.slots.size() ? table.slots[index] : table.items[index - table.slots.size()];
}

bool is_flat(const VirtualObject& table) {
  const auto is_plain = [](Boxed value) {
    return value.tag->is_constant() && (value.payload == nullptr || !value.payload->is_virtual());
  };
  return table.owner->is_constant() && std::ranges::all_of(table.slots, is_plain) &&
         std::ranges::all_of(table.items, is_plain);
}

bool is_only_in(Builder& b, const VirtualObject& table, int slot) {
  List<VirtualObject*> others(b.pool);
  for (int index = 0; index < b.stack.size(); ++index) {
    if (index != slot) b.objects.collect(b.stack[index].payload, others);
  }
  return std::ranges::count(others, &table) == 0;
}

bool are_alike(const VirtualObject& one, const VirtualObject& other) {
  const auto have_same_tags = [](std::span<Boxed> these, std::span<Boxed> those) {
    return std::ranges::equal(these, those, {}, &Boxed::tag, &Boxed::tag);
  };
  return one.shape == other.shape && one.owner == other.owner && one.slot_capacity == other.slot_capacity &&
         one.array_header == other.array_header && have_same_tags(one.slots, other.slots) &&
         have_same_tags(one.items, other.items);
}

}  // namespace

const VirtualObject* CarriedTable::find(Builder& b, int slot) {
  const VirtualObject* table = b.objects.find(b.stack[slot].payload);
  const bool can_be_carried = b.code.uses(Optimization::carried_tables) && table != nullptr && !table->is_closure() &&
                              tag_of(b.stack[slot].tag) == Tag::table &&
                              field_count(*table) <= tuning::most_carried_fields && is_flat(*table) &&
                              is_only_in(b, *table, slot) && b.frame().protected_frame() == nullptr;
  return can_be_carried ? table : nullptr;
}

CarriedTable::CarriedTable(Builder& builder, int slot, Block* head)
    : b_(builder), slot_(slot), table_(*find(builder, slot)), fields_(builder.pool) {
  table_.slots = b_.graph.arena.copy(std::span<const Boxed>(table_.slots));
  table_.items = b_.graph.arena.copy(std::span<const Boxed>(table_.items));
  for (std::size_t index = 0; index < field_count(table_); ++index) {
    Boxed& field = field_of(table_, index);
    const auto tag = static_cast<Tag>(field.tag->value());
    const Rep rep = tag == Tag::floating ? Rep::floating : Rep::word;
    field.payload = has_payload(tag) ? b_.graph.add_phi(head, rep, 0) : nullptr;
    fields_.push_back({field.payload, List<Node*>(b_.pool)});
  }
  add_inputs();
}

void CarriedTable::enter_head() {
  b_.stack.write(slot_, boxed(b_, Tag::table, b_.objects.add(table_)));
  b_.objects.drop_unreachable();
}

bool CarriedTable::add_inputs() {
  const VirtualObject* next = find(b_, slot_);
  if (next == nullptr || !are_alike(*next, table_)) return false;
  for (std::size_t index = 0; index < fields_.size(); ++index) {
    auto& [phi, inputs] = fields_[index];
    Node* payload = field_of(*next, index).payload;
    if (phi != nullptr) inputs.push_back(phi->rep == Rep::floating ? b_.as_float(payload) : b_.as_word(payload));
  }
  return true;
}

void CarriedTable::finish() {
  for (const auto& [phi, inputs] : fields_) {
    if (phi != nullptr) phi->inputs = b_.graph.arena.copy(std::span<Node* const>(inputs));
  }
}

}  // namespace perigee::jit
