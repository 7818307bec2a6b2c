// Lua is a data language, and a data file is mostly one function that makes tables of literals, once. Our instructions
// for that would take more room than the tables, and longer to make than to run. So a *run* of such steps is not
// lowered: one build_data instruction runs them from the Proto.
//
// A run stores only into tables that it has made itself, so no metamethod has a say in it.
#pragma once

#include <vector>

#include "compiler/bytecode/step.h"
#include "vm/runtime/state.h"

namespace perigee {

// In a function with runs, LoweredCode::strings has this many of the first constants at their own indexes.
inline constexpr int interned_constants = 256;

// The JIT leaves a longer function alone, so lowering all of it gains little.
inline constexpr std::size_t longest_compiled_function = 20'000;  // in instruction words

// The value of a constant or an immediate. It may make a string.
Value literal_value(State& state, const Proto& proto, const Operand& operand);

// For a new_table step. It bounds what a damaged chunk can ask a table to reserve.
std::size_t items_to_reserve(const Proto& proto, const Step& step);

class DataRuns {
 public:
  explicit DataRuns(const Proto& proto);

  // Where the run that starts at `pc` ends, or `pc` if none does.
  [[nodiscard]] int end_of_run_at(int pc) const;

 private:
  const Proto& proto_;
  std::vector<bool> is_target_;  // by pc; empty if the function is to have no runs
};

}  // namespace perigee
