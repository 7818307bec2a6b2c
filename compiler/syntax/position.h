// A point between two tokens of the source. Instructions get their lines from it, and errors their tokens.
#pragma once

#include <cstdint>

namespace perigee::front_end {

struct Position {
  std::int32_t line = 0;     // where the token before it ends
  std::uint32_t offset = 0;  // where the token after it starts
};

}  // namespace perigee::front_end
