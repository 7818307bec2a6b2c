// What the editor asks of the program that it reads for.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/dialect/dialect.h"

namespace perigee::shell {

struct Completions {
  bool is_at_name = false;              // if not, Tab is a tab
  std::size_t typed_size = 0;           // how much of each name is before the cursor already
  std::vector<std::string> names = {};  // sorted
};

struct Signature {
  std::string name;
  std::string parameters;  // as in "s, i [, j]"
  std::size_t passed = 0;  // how many of them the call has filled before its parenthesis, as `s:sub(` has
};

// Any of the functions may be empty.
struct Language {
  std::function<Completions(std::string_view before_cursor)> complete = {};
  // Whether more lines could make the input valid.
  std::function<bool(std::string_view input)> is_unfinished = {};
  // Of the function whose expression ends the text.
  std::function<std::optional<Signature>(std::string_view callee)> signature = {};
  const Dialect* dialect = &default_dialect;  // whose tokens are coloured
};

}  // namespace perigee::shell
