// Induction variables that count by one toward a limit, as that of a numeric `for` does.
#pragma once

#include <optional>

#include "vm/jit/passes/support/loops.h"

namespace perigee::jit {

// Each iteration after the first has the counter one step further, and not past the limit. So the counter stays between
// `first` and `limit`, unless `first` is past the limit already, and the first iteration is then the only one.
struct Counter {
  Node* phi;
  Node* first;
  Node* limit;        // it is loop-invariant
  std::int64_t step;  // 1 or -1
  const Block* test;  // it ends in the branch that decides whether the last latch is reached
};

std::optional<Counter> find_counter(const LoopForest& forest, const NaturalLoop& loop);

}  // namespace perigee::jit
