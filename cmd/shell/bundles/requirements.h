// Finds the calls in compiled code that load other code: those of `require`, `dofile`, `loadfile` and `loadlib`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

struct Requirement {
  // `output` is a file that the code writes, and so cannot be taken as it is now. `mention` is a literal that it
  // passes to some other function, which may do the same.
  enum class Kind : std::uint8_t { module, script, library, output, mention };

  Kind kind = Kind::module;
  std::optional<std::string> name;  // absent if it is not a literal
  int line = 0;                     // 0 without debug information
};

// Those in a chunk's functions, also by way of a local copy of the function, or as in `pcall(require, name)`.
std::vector<Requirement> find_requirements(const Proto& main);

}  // namespace perigee::shell
