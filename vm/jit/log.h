// What the JIT tells people and tools about its work.
#pragma once

#include <string>
#include <string_view>

#include "vm/jit/code.h"

namespace perigee::jit {

// "file.lua:12"
std::string place_of(const Function& function, Instruction* pc);

// "function at file.lua:10" or "loop at file.lua:12"
std::string describe(const Code& code);

// A line on standard error.
void log(std::string_view event, const Code& code, std::string_view detail);

// Adds the code to /tmp/perf-<pid>.map, where `perf report` looks for names.
void add_to_perf_map(const Code& code);

}  // namespace perigee::jit
