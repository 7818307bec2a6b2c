// Finds the `local` statements of a chunk's outermost block.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/dialect/dialect.h"

namespace perigee::shell {

struct Declaration {
  std::string name;
  bool is_constant = false;  // <const> or <close>
  std::size_t end = 0;       // where the token after its statement starts
};

// In the order of the source. None if it has a syntax error.
std::vector<Declaration> outermost_locals(std::string_view source, const Dialect& dialect);

}  // namespace perigee::shell
