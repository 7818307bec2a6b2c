// What the JIT tells people and tools about its work.
#pragma once

#include <string>
#include <string_view>

#include "vm/jit/code/code.h"

namespace perigee::jit {

// "file.lua:12"
std::string source_line_of(const Function& function, Instruction* pc);

// "function at file.lua:10" or "loop at file.lua:12"
std::string describe(const Code& code);
std::string describe(const Function& function);

// A line on standard error, if there is memory for one.
void log_baseline(const Function& function, std::size_t size) noexcept;
void log(std::string_view event, const Function& function, std::string_view detail) noexcept;
void log(std::string_view event, const Code& code, std::string_view detail) noexcept;
// The same for a function that has no code, or the loop whose head has that index.
inline constexpr int no_loop = -1;
void log(std::string_view event, const Profile& profile, int loop, std::string_view detail) noexcept;

}  // namespace perigee::jit
