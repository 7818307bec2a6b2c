// How a frame leads back to its caller.
//
// A frame is a run of slots on its thread's stack. It starts at `base`, and the slot below holds the function. While
// the call lasts, that slot's tag word is replaced by a Link, so a call writes one word and needs no other record.
//
// Invariant: only the frames that are active have links. Whatever ends a frame puts a true tag back.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vm/object/instruction.h"
#include "vm/object/value.h"

namespace perigee {

class Link {
 public:
  enum class Kind : std::uint8_t {
    // These point to the caller's call instruction, whose `a` is the distance from the caller's base.
    one_result,  // the interpreter wants at most one result
    compiled,    // so does compiled code; the instruction is a fallback, and its `handler` is where that code goes on
    results,     // any other number

    metamethod,  // points to the instruction that needs the result; the slot below holds a MetamethodNote
    recorded,    // native code called, and the thread's last CallRecord says how to go on
    varargs,     // the frame was moved above its arguments; the true link is that many slots down
    coroutine,   // the body of a coroutine
    none,        // the bottom of a stack
  };

  static constexpr std::uint64_t kind_mask = 7;
  static constexpr std::uint64_t tail_call_bit = 8;
  static constexpr std::uint64_t flag_mask = kind_mask | tail_call_bit;
  static constexpr int distance_shift = 4;

  Link(Kind kind, const Instruction* pc) : word_(reinterpret_cast<std::uintptr_t>(pc) + static_cast<int>(kind)) {}
  // The extra 1 keeps the word above all tags.
  explicit Link(Kind kind, std::size_t distance = 0)
      : word_((distance + 1) << distance_shift | static_cast<int>(kind)) {}

  static Link in(const Value& slot) { return Link(slot.tag); }
  static bool is_in(const Value& slot) { return static_cast<std::uint64_t>(slot.tag) >= tag_count; }
  void store_in(Value& slot) const { slot.tag = static_cast<Tag>(word_); }

  [[nodiscard]] Kind kind() const { return static_cast<Kind>(word_ & kind_mask); }
  [[nodiscard]] bool wants_one_result() const { return (word_ & kind_mask & ~std::uint64_t{1}) == 0; }
  [[nodiscard]] bool has_pc() const { return kind() <= Kind::metamethod; }
  [[nodiscard]] Instruction* pc() const { return reinterpret_cast<Instruction*>(word_ & ~flag_mask); }
  [[nodiscard]] std::size_t distance() const { return (word_ >> distance_shift) - 1; }
  [[nodiscard]] std::uint64_t word() const { return word_; }

  // Whether the function that the caller called has been replaced by a tail call.
  [[nodiscard]] bool is_tail_call() const { return (word_ & tail_call_bit) != 0; }
  [[nodiscard]] Link as_tail_call() const { return Link(static_cast<Tag>(word_ | tail_call_bit)); }

 private:
  explicit Link(Tag tag) : word_(static_cast<std::uint64_t>(tag)) {}

  std::uint64_t word_;
};

// Stored as an integer, so that the slot is an ordinary value.
struct MetamethodNote {
  static MetamethodNote in(const Value& slot) { return std::bit_cast<MetamethodNote>(slot.bits); }
  [[nodiscard]] Value as_value() const { return {std::bit_cast<std::uint64_t>(*this), Tag::integer}; }

  std::uint32_t distance;  // in slots, from the caller's base to the metamethod's function slot
  std::int32_t progress;   // how far the instruction had come
};

// The slot of the frame's function in which its true link is, and to which its results go.
inline Value* result_slot(Value* base) {
  const Link link = Link::in(base[-1]);
  return link.kind() == Link::Kind::varargs ? base - 1 - link.distance() : base - 1;
}

}  // namespace perigee
