// Starts and ends the observation of a function, by patching its instructions, and keeps its feedback valid.
#pragma once

#include "vm/jit/feedback/profile.h"

namespace perigee::jit {

// Has all the function's instructions observed, for a number of them that grows with `length` and with its size.
void start_observing(Profile& profile, std::size_t length);
// From here on, only an instruction that has never run is observed.
void pause_observing(Profile& profile);
// The function is never observed or optimized again.
void give_up(Profile& profile);

// Visits the jumps that have a hotness counter.
template <typename Visitor>
void for_each_loop_counter(const Function& function, Visitor visit) {
  const std::span<Instruction> instructions = function.code.instructions;
  for (std::size_t index = 0; index < instructions.size(); index += size_of(instructions[index].plain)) {
    if (format_of(instructions[index].plain) == Format::flow) visit(instructions[index]);
  }
}

// For the loop whose head has that index.
void set_loop_counter(Profile& profile, int head, std::int32_t iterations);

// After a full marking.
void drop_unmarked_objects(const Heap& heap, Profile& profile);

}  // namespace perigee::jit
