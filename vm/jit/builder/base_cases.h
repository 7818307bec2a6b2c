// Partial inlining. Most calls of a function that recurses in several directions end at once, as in `if n < 2 then
// return n end`. The caller can make that test itself, inline the few instructions of the base case, and call only for
// the rest.
//
// The test is no speculation: it only chooses between two translations of the call, both right for any arguments.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

struct BaseCase {
  Check applies;
  std::size_t size;  // in instructions
  float share;       // of the function's calls
};

// Nothing unless the function's first branch depends on its arguments alone, and often leads straight to a return.
std::optional<BaseCase> find_base_case(Builder& b, Profile& profile, int callee, int end);

}  // namespace perigee::jit
