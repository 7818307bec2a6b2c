// Builds the graph for a function, or for the rest of one from the head of a loop.
#pragma once

#include <memory>

#include "vm/jit/builder/core/options.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// Fills in the code's fallbacks and the dependencies too, and changes nothing in the heap. Throws GiveUp.
std::unique_ptr<Graph> build_graph(State& state, Code& code, const BuildOptions& options, Budget& budget,
                                   Memory& memory);

}  // namespace perigee::jit
