// What the builder is given besides the code that it is to fill in.
#pragma once

#include "vm/jit/code/code.h"
#include "vm/jit/code/dependencies.h"
#include "vm/jit/code/lookup_cache.h"
#include "vm/jit/feedback/immutability.h"

namespace perigee::jit {

struct BuildOptions {
  Dependencies& dependencies;
  Immutability& immutability;
  LookupCache& lookups;
  PendingSamples& table_samples;
  Value* base;                // of the frame that is running the function now
  bool forces_exits = false;  // for testing: leave the code now and then, for no reason
  bool is_checked = false;    // see Graph::is_checked
};

}  // namespace perigee::jit
