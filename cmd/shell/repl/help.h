// What the REPL answers to `help`.
#pragma once

#include <string>
#include <string_view>

namespace perigee::shell {

// The keys, for an empty topic. Otherwise the standard functions of that name, or of that library.
std::string help_on(std::string_view topic);

}  // namespace perigee::shell
