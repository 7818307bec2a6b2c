// Looking into the calls of a program that has stopped.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vm/runtime/debug_info.h"

namespace perigee::tools {

// The calls of the running thread and of those that wait for it, the newest first.
std::vector<Frame> active_calls(Thread& running);

// What a backtrace calls the frame's function.
std::string name_of_call(const Frame& frame);

// The variables in scope, without those that are hidden or shadowed.
std::vector<Variable> locals_of(const Frame& frame);
std::vector<Variable> upvalues_of(const Frame& frame);

// The frame's _ENV.
Value environment_of(const Frame& frame);

// Runs an expression or statements as if they stood in the frame, without hooks. Leaves the results on the running
// thread's stack and gives their number, or leaves an error and gives nothing.
std::optional<int> evaluate(Thread& running, const Frame& frame, std::string_view source);

// One line of bounded size. It runs no Lua code.
std::string summary_of(State& state, Value value);
// The same, but a string is given whole and as it is.
std::string message_of(State& state, Value value);

}  // namespace perigee::tools
