// Predicts from a loop's bytecode and feedback what the builder may go on knowing at its head: see core/loop.h.
#pragma once

#include "vm/jit/builder/core/loop.h"

namespace perigee::jit {

// Each is for a path that has not fitted the one before.
enum class Caution : std::uint8_t {
  hopeful,   // numbers keep their subtypes, and closures stay virtual
  plain,     // only that the loop assigns no other slots than its instructions name
  complete,  // nothing
};

// For the builder's path, which has come to the head. The loop's instructions stop at the index `end`.
LoopPlan plan_loop(Builder& b, int end, Caution caution);

}  // namespace perigee::jit
