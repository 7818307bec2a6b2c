// The options that stock Lua lacks, and the help. They are a table and not a CLI11 parser as in luac, because linking
// that makes every run set up iostreams and the C++ locale first.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "cmd/lua/options.h"

namespace perigee::shell::lua {

struct LongOption {
  // An optional value follows '=', and a required one may also be the next argument.
  enum class Takes : std::uint8_t { nothing, optional_value, value };

  std::string_view name;
  std::string_view description;
  // Returns false for a value that it cannot use. An absent value is empty.
  bool (*set)(Options& options, std::string_view value);
  Takes takes = Takes::nothing;
  std::string_view value_name = {};
  std::string_view expectation = {};
};

// Null if there is none of that name.
const LongOption* find_long_option(std::string_view name);

std::string help(std::string_view program);

}  // namespace perigee::shell::lua
