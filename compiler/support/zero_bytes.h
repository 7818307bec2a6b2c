// Lua's strings may hold zero bytes, and C's may not.
#pragma once

#include <string_view>

namespace perigee {

// The text up to its first zero byte, which is all that the operating system and most messages see.
constexpr std::string_view before_zero(std::string_view text) { return text.substr(0, text.find('\0')); }

}  // namespace perigee
