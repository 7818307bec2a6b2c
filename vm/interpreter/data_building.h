// The build_data instruction, which runs a stretch of a Proto's own steps. See vm/loader/data_runs.h.
//
// To hooks, each step is an instruction of its own.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

void build_data(State& state, Value* base, Instruction* pc);

// The instruction has the line of the step that it ran last. This gives it that of its first.
void show_start_of_data(const Function& function, const Instruction* pc);

// After a hook has yielded before one of the steps.
void resume_building_data(Thread& coroutine);

}  // namespace perigee
