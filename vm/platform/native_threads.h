// Native threads beside the one that runs a program.
#pragma once

#include <functional>

namespace perigee::platform {

// Runs the work on a thread of its own, which gets none of the process's signals.
void start_quiet_thread(std::function<void()> work);

// Gives a function with which another thread makes a blocked system call of this one fail.
std::function<void()> waker_of_this_thread();

}  // namespace perigee::platform
