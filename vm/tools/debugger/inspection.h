// The calls of a program that has stopped.
#pragma once

#include <string>
#include <vector>

#include "vm/runtime/debug_info.h"

namespace perigee::tools {

// The calls of the running thread and of those that wait for it, the newest first.
std::vector<Frame> active_calls(Thread& running);

// The position of the newest call of a Lua function.
std::size_t first_lua_call(std::span<const Frame> calls);

// What a backtrace calls the frame's function.
std::string name_of_call(const Frame& frame);

}  // namespace perigee::tools
