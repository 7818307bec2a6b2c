// What the compiler throws for a faulty program. `compile` turns it into a LoadResult.
#pragma once

#include <cstddef>
#include <string>

namespace perigee::front_end {

struct SyntaxError {
  std::string message;  // without the chunk's name and the line
  std::string advice = {};
  int line = 0;  // zero if the message has no position
  std::size_t token_offset = 0;
  std::size_t token_size = 0;
};

}  // namespace perigee::front_end
