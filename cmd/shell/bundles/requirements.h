// Finds the calls of `require` in compiled code.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

struct Requirement {
  std::optional<std::string> module;  // absent if the name is not a literal
  int line = 0;                       // 0 without debug information
};

// Those in a chunk's functions, also by way of a local copy of `require` or as `pcall(require, name)`.
std::vector<Requirement> find_requirements(const Proto& main);

}  // namespace perigee::shell
