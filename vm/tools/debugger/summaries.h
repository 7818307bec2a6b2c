// Values as short text.
#pragma once

#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::tools {

// A Lua literal in valid UTF-8, on one line.
std::string quoted(std::string_view text);

// Whether a key can follow a dot.
bool is_field_name(Value key);

// One line of bounded size, without a table's contents. It runs no Lua code.
std::string brief_of(State& state, Value value);

// One line of bounded size, with what __tostring gives, or else with a table's first entries.
std::string summary_of(Thread& running, Value value);

// The same, but a string or the result of __tostring is given whole and as it is.
std::string message_of(Thread& running, Value value);

}  // namespace perigee::tools
