// LuaJIT's options -j and -O. Each function may set Options::mistake.
#pragma once

#include <string_view>

#include "cmd/lua/options.h"

namespace perigee::shell::lua {

// "on", "off" or "flush".
void take_jit_command(Options& options, std::string_view command);

// A list with commas. It tunes LuaJIT's traces, and so changes nothing here.
void check_optimizations(Options& options, std::string_view settings);

}  // namespace perigee::shell::lua
