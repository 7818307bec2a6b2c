// From feedback to machine code: builds a graph, runs the passes, allocates registers and generates.
#pragma once

#include <string_view>

#include "vm/jit/backend/backend.h"
#include "vm/jit/builder/build_graph.h"
#include "vm/jit/jit.h"

namespace perigee::jit {

// Fills in `code`, whose profile and entry are set. Throws GiveUp or std::bad_alloc.
void compile(State& state, Code& code, CodeMemory& memory, const BuildOptions& build_options, const Options& options,
             WaysOut ways_out);

}  // namespace perigee::jit
