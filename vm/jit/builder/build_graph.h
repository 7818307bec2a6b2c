// Builds the graph for a function, or for the rest of one from the head of a loop.
#pragma once

#include <memory>

#include "vm/jit/code/code.h"
#include "vm/jit/code/dependencies.h"
#include "vm/jit/code/lookup_cache.h"
#include "vm/jit/feedback/immutability.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

struct BuildOptions {
  Dependencies& dependencies;
  Immutability& immutability;
  LookupCache& lookups;
  PendingSamples& table_samples;
  Value* base;                // of the frame that is running the function now
  bool forces_exits = false;  // for testing: leave the code now and then, for no reason
};

// Fills in the code's fallbacks and the dependencies too, and changes nothing in the heap. Throws GiveUp.
std::unique_ptr<Graph> build_graph(State& state, Code& code, const BuildOptions& options, Budget& budget);

}  // namespace perigee::jit
