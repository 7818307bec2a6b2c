#include "vm/jit/backend/exit_description.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "vm/jit/code/scratch.h"
#include "vm/jit/ir/new_cdata.h"

namespace perigee::jit {
namespace {

Source source_of_constant(Code& code, std::uint64_t word) {
  if (std::in_range<std::uint32_t>(word)) return {Source::Kind::number, static_cast<std::uint32_t>(word)};
  const std::size_t index = std::ranges::find(code.constants, word) - code.constants.begin();
  if (index == code.constants.size()) code.constants.push_back(word);
  return {Source::Kind::constant, static_cast<std::uint32_t>(index)};
}

// An exit first saves all registers in the scratch area.
Source source_at(Location location) {
  const std::size_t first = location.kind == Location::Kind::word_register    ? scratch::word_registers
                            : location.kind == Location::Kind::float_register ? scratch::float_registers
                                                                              : scratch::spill_slots;
  return {Source::Kind::scratch, static_cast<std::uint32_t>(first + location.index)};
}

void describe_cdata(SideExit::Object& object, const CDataTemplate& layout) {
  object.c_type = layout.c_type;
  object.c_size = layout.size;
  for (SideExit::Slot& slot : object.slots) {
    const CDataPart part = layout.parts[slot.index];
    slot.index = static_cast<std::int16_t>(part.offset);
    slot.tag = {Source::Kind::number, static_cast<std::uint32_t>(part.width)};
  }
}

}  // namespace

SideExit describe_exit(Code& code, const FrameState& frame, const Allocation& allocation) {
  const auto source_of = [&](const Node* node) -> Source {
    if (node == nullptr || node->is_constant()) return source_of_constant(code, node != nullptr ? node->value() : 0);
    if (!node->is_virtual()) return source_at(allocation.location_of(node));
    const auto found = std::ranges::find(frame.objects, node, &VirtualObject::identity);
    if (found == frame.objects.end()) throw std::logic_error("an exit needs an object that it does not describe");
    return {Source::Kind::object, static_cast<std::uint32_t>(found - frame.objects.begin())};
  };
  const auto slots_of = [&](std::span<const Boxed> values) {
    std::vector<SideExit::Slot> slots;
    for (const Boxed& value : values)
      slots.push_back({static_cast<std::int16_t>(slots.size()), 0, source_of(value.tag), source_of(value.payload)});
    return slots;
  };

  SideExit exit{&code,
                frame.reason,
                0,
                0,
                frame.function,
                frame.pc,
                frame.base,
                frame.list_end,
                {},
                {},
                {frame.protected_calls.begin(), frame.protected_calls.end()},
                frame.uncounted_instructions};
  exit.slots.reserve(frame.entries.size());
  for (const FrameState::Entry& entry : frame.entries) {
    exit.slots.push_back({static_cast<std::int16_t>(entry.slot), entry.addend, source_of(entry.value.tag),
                          source_of(entry.value.payload)});
  }
  if (frame.objects.size() > VirtualObject::most_on_a_path) throw std::logic_error("an exit has too many objects");
  for (const VirtualObject* object : frame.objects) {
    exit.objects.push_back({object->place, object->shape, object->function, object->slot_capacity, object->array_header,
                            object->frame_base, object->closed_captures, source_of(object->owner),
                            slots_of(object->slots), slots_of(object->items)});
    if (object->cdata != nullptr) describe_cdata(exit.objects.back(), *object->cdata);
  }
  return exit;
}

}  // namespace perigee::jit
