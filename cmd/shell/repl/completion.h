// Completes the name before the cursor. It reads tables and metatables, and runs no Lua code.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "cmd/shell/diagnosis/members.h"

namespace perigee::shell {

struct Completions {
  // What all the names go on with after the typed part.
  [[nodiscard]] std::string common_addition() const;

  // The names in columns, in whole lines.
  [[nodiscard]] std::string listing(std::size_t columns) const;

  bool is_at_name = false;  // and not in a string, in a comment or after white space
  std::size_t typed_size = 0;
  std::vector<std::string> names = {};  // sorted
};

// `input` is all of it up to the cursor.
Completions complete_name(State& state, const Members& locals, std::string_view input);

}  // namespace perigee::shell
