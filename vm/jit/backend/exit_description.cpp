#include "vm/jit/backend/exit_description.h"

#include <algorithm>
#include <ranges>
#include <stdexcept>
#include <vector>

#include "vm/jit/code/scratch.h"
#include "vm/jit/ir/new_cdata.h"

namespace perigee::jit {
namespace {

// GCC 12 cannot initialize a bit-field of an enumeration from a list.
Source make_source(Source::Kind kind, std::uint64_t index) {
  Source source{};
  source.kind = kind;
  source.index = index;
  return source;
}

Source source_of_constant(Code& code, std::uint64_t word) {
  if (word >> Source::index_bits == 0) return make_source(Source::Kind::number, word);
  const std::size_t index = std::ranges::find(code.constants, word) - code.constants.begin();
  if (index == code.constants.size()) code.constants.push_back(word);
  return make_source(Source::Kind::constant, index);
}

// An exit first saves all registers in the scratch area.
Source source_at(Location location) {
  const std::size_t first = location.kind == Location::Kind::word_register    ? scratch::word_registers
                            : location.kind == Location::Kind::float_register ? scratch::float_registers
                                                                              : scratch::spill_slots;
  return make_source(Source::Kind::scratch, first + location.index);
}

class ExitDescriber {
 public:
  ExitDescriber(Code& code, const FrameState& frame, const Allocation& allocation)
      : code_(code), frame_(frame), allocation_(allocation) {}

  std::span<const SideExit::Slot> slots() {
    std::vector<SideExit::Slot> slots;
    slots.reserve(frame_.entries.size());
    for (const FrameState::Entry& entry : frame_.entries)
      slots.push_back(slot_of(entry.slot, entry.value, entry.addend));
    for (const SideExit& earlier : code_.exits | std::views::reverse | std::views::take(farthest_shared_exit)) {
      if (std::ranges::equal(earlier.slots, slots)) return earlier.slots;
    }
    return code_.exit_lists.copy<SideExit::Slot>(slots);
  }

  const SideExit::Unmade* unmade() {
    if (frame_.objects.empty() && frame_.protected_calls.empty()) return nullptr;
    if (frame_.objects.size() > VirtualObject::most_on_a_path) throw std::logic_error("an exit has too many objects");
    Arena& lists = code_.exit_lists;
    const std::span<SideExit::Object> objects = lists.make_array<SideExit::Object>(frame_.objects.size());
    std::ranges::transform(frame_.objects, objects.begin(),
                           [this](const VirtualObject* each) { return describe(*each); });
    return lists.make<SideExit::Unmade>(objects, lists.copy<ProtectedCall>(frame_.protected_calls));
  }

 private:
  static constexpr int farthest_shared_exit = 8;

  Source source_of(const Node* node) {
    if (node == nullptr || node->is_constant()) return source_of_constant(code_, node != nullptr ? node->value() : 0);
    if (!node->is_virtual()) return source_at(allocation_.location_of(node));
    const auto found = std::ranges::find(frame_.objects, node, &VirtualObject::identity);
    if (found == frame_.objects.end()) throw std::logic_error("an exit needs an object that it does not describe");
    return make_source(Source::Kind::object, found - frame_.objects.begin());
  }

  SideExit::Slot slot_of(std::size_t index, Boxed value, std::int16_t addend = 0) {
    return {static_cast<std::int16_t>(index), addend, source_of(value.tag), source_of(value.payload)};
  }

  std::span<SideExit::Slot> slots_of(std::span<const Boxed> values) {
    const std::span<SideExit::Slot> slots = code_.exit_lists.make_array<SideExit::Slot>(values.size());
    for (std::size_t index = 0; index < values.size(); ++index) slots[index] = slot_of(index, values[index]);
    return slots;
  }

  SideExit::Object describe(const VirtualObject& object) {
    const std::span<SideExit::Slot> slots = slots_of(object.slots);
    SideExit::Object described{object.place,
                               object.shape,
                               object.function,
                               object.slot_capacity,
                               object.array_header,
                               object.frame_base,
                               object.closed_captures,
                               source_of(object.owner),
                               slots,
                               slots_of(object.items)};
    if (object.cdata == nullptr) return described;
    described.c_type = object.cdata->c_type;
    described.c_size = object.cdata->size;
    for (SideExit::Slot& slot : slots) {
      const CDataPart part = object.cdata->parts[slot.index];
      slot.index = static_cast<std::int16_t>(part.offset);
      slot.tag = make_source(Source::Kind::number, static_cast<std::uint64_t>(part.width));
    }
    return described;
  }

  Code& code_;
  const FrameState& frame_;
  const Allocation& allocation_;
};

}  // namespace

SideExit describe_exit(Code& code, const FrameState& frame, const Allocation& allocation) {
  ExitDescriber describer(code, frame, allocation);
  return {.code = &code,
          .function = frame.function,
          .pc = frame.pc,
          .slots = describer.slots(),
          .unmade = describer.unmade(),
          .count = 0,
          .uncounted_instructions = frame.uncounted_instructions,
          .base = static_cast<std::int16_t>(frame.base),
          .list_end = static_cast<std::int16_t>(frame.list_end),
          .reason = frame.reason,
          .feedback_version = frame.feedback_version};
}

}  // namespace perigee::jit
