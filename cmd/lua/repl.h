// Interactive mode, as stock Lua has it.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "vm/runtime/state.h"

namespace perigee::lua {

// Shows a prompt and gives a line without its end, or nothing at the end of the input.
using LineReader = std::function<std::optional<std::string>(const std::string& prompt)>;

std::optional<std::string> read_plain_line(const std::string& prompt);

void run_repl(Thread& thread, const LineReader& read_line);

}  // namespace perigee::lua
