// The pages of `help` that are not about one function.
#pragma once

#include <string_view>

namespace perigee::shell {

// For "keys", "patterns", "format" or "pack". Empty for any other name.
std::string_view help_page(std::string_view name);

}  // namespace perigee::shell
