// Ctrl-C and the time limit. Both interrupt the one state that the command runs.
#pragma once

#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::shell {

// Starts the clock, which may be before there is a state. `program` outlives it.
void start_time_limit(double seconds, std::string_view program);

// Whether the time limit has passed or a fatal signal has come. If so, the next poll_interrupt ends the process.
bool is_time_up();

// Lets signals interrupt a state, while in scope.
class Interruptible {
 public:
  explicit Interruptible(State& state);
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;
  ~Interruptible();
};

// While in scope, Ctrl-C raises the error "interrupted!". A second one ends the process.
class CatchControlC {
 public:
  CatchControlC();
  CatchControlC(const CatchControlC&) = delete;
  CatchControlC& operator=(const CatchControlC&) = delete;
  ~CatchControlC();
};

}  // namespace perigee::shell
