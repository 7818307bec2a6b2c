// The order in which instructions are translated: that of the code, with each loop as a whole. A path that has finished
// an instruction waits at the next one, and the paths that wait there are merged when its turn comes.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Translates all of the frame's function that can be reached from the instruction with that index.
[[noreturn]] void build_frame(Builder& b, InlineFrame& frame, int first_index);

// What the profiler calls that instruction; 0 if there is no profiler.
std::uint32_t place_of(const State& state, const InlineFrame& frame, Instruction* pc);

}  // namespace perigee::jit
