// What the REPL answers to `help`, in whole lines.
#pragma once

#include <string>
#include <string_view>

#include "cmd/shell/diagnosis/members.h"

namespace perigee::shell {

// The keys, for an empty topic. Otherwise a variable of the program's, a page, or what the manual has under that name.
std::string help_on_topic(State& state, const Members& locals, std::string_view topic);

// A function, or the functions of a table or an object.
std::string help_on_value(State& state, Value value);

}  // namespace perigee::shell
