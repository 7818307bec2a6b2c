// How compiled code uses the State's scratch area, in words. It has no native frame, and nothing here outlasts a call.
#pragma once

#include <cstddef>

#include "vm/runtime/state.h"

namespace perigee::jit::scratch {

// A helper returns a payload, and leaves the rest of its results here.
inline constexpr std::size_t result_tag = 0;
inline constexpr std::size_t second_tag = 1;
inline constexpr std::size_t second_payload = 2;

// These count down to an exit.
inline constexpr std::size_t objects_until_collection = 3;  // see UnmadeGarbage
inline constexpr std::size_t turns_until_forced_exit = 4;

// For Table::next_after, where `next` is called by its name.
inline constexpr std::size_t traversal_guess = 5;

// The row of the LookupCache in which baseline code has missed.
inline constexpr std::size_t lookup_row = 6;

// Two words for a Value that has no place in memory: see helpers::find_field.
inline constexpr std::size_t found_value = 7;

// An exit saves the machine's registers here, by their numbers.
inline constexpr std::size_t word_registers = 9;
inline constexpr std::size_t float_registers = word_registers + 32;

inline constexpr std::size_t spill_slots = float_registers + 32;
inline constexpr std::size_t spill_slot_count = std::tuple_size_v<decltype(State::scratch)> - spill_slots;

// The distance of something in the State from its start.
inline std::int32_t offset_in(const State& state, const void* member) {
  return static_cast<std::int32_t>(static_cast<const char*>(member) - reinterpret_cast<const char*>(&state));
}

}  // namespace perigee::jit::scratch
