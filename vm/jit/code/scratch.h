// How compiled code divides JitScratch::locations, in words.
#pragma once

#include <cstddef>

#include "vm/runtime/state.h"

namespace perigee::jit::scratch {

// An exit saves the machine's registers here, by their numbers.
inline constexpr std::size_t word_registers = 0;
inline constexpr std::size_t float_registers = word_registers + 32;

inline constexpr std::size_t spill_slots = float_registers + 32;
inline constexpr std::size_t spill_slot_count = std::tuple_size_v<decltype(JitScratch::locations)> - spill_slots;

// The distance of something in the State from its start.
inline std::int32_t offset_in(const State& state, const void* member) {
  return static_cast<std::int32_t>(static_cast<const char*>(member) - reinterpret_cast<const char*>(&state));
}

}  // namespace perigee::jit::scratch
