// The parts of a State that belong to the JIT and to a profiler. They lie in the State, so that compiled code reaches
// them at constant offsets from the one register that it always has.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>

#include "vm/object/function.h"

namespace perigee {

// Compiled code has no native frame, and keeps here what does not fit its registers. Only the two countdowns and the
// traversal's position outlast a call.
struct JitScratch {
  // A helper returns a payload, and leaves the rest of its results here.
  std::uint64_t result_tag = 0;
  std::uint64_t second_tag = 0;
  std::uint64_t second_payload = 0;

  // These count down to an exit.
  std::uint64_t objects_until_collection = 0;  // see UnmadeGarbage
  std::uint64_t runs_until_forced_exit = 0;

  std::uint32_t traversal_guess = 0;    // for Table::next_after, where `next` is called by its name
  std::uint64_t* lookup_row = nullptr;  // of the LookupCache, where baseline code has missed
  Value found_value = {};               // for one that is nowhere else in memory: see helpers::find_field

  // The registers that an exit has saved, and the spill slots: see vm/jit/code/scratch.h.
  std::array<std::uint64_t, 247> locations = {};

  std::array<Value, 8> search_results = {};  // see pattern_searches.h
};

// Compiled code serves an interrupt some way further on. So the JIT asks the profiler for a number above 0, a *place*,
// for each instruction that it compiles, and can later tell the place of an address.
struct ProfilerHooks {
  [[nodiscard]] bool are_set() const { return number_place != nullptr; }

  // It is set before any code runs. `inlined_at` is the place of the call that the function is inlined at, or 0.
  std::function<std::uint32_t(std::uint32_t inlined_at, const Function& function, Instruction* pc)> number_place;
  std::atomic<std::uint32_t> helper_place = 0;  // while compiled code is in a helper: from where it called
};

}  // namespace perigee
