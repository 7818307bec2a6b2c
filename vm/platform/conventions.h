// Which system's conventions hold, for code that is the same everywhere but for a value or a rule.
#pragma once

#include <string_view>

namespace perigee::platform {

#ifdef _WIN32
inline constexpr bool is_windows = true;
#else
inline constexpr bool is_windows = false;
#endif

// As in package.config.
inline constexpr const char* folder_separator = is_windows ? "\\" : "/";

// What ends the file name of a program.
inline constexpr std::string_view program_suffix = is_windows ? ".exe" : "";

}  // namespace perigee::platform
