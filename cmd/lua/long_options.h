// The options that stock Lua lacks, and the help.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/lua/options.h"

namespace perigee::lua {

enum class LongOption : std::uint8_t { unknown, flag, valued };

LongOption classify_long_option(std::string_view name);

// Each word is "--flag" or "--name=value".
void parse_long_options(std::vector<std::string> words, Options& options);

}  // namespace perigee::lua
