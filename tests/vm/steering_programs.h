// Generates programs that steer the collector in every frame, as games do, while they make garbage of all kinds, fill
// weak tables, and leave objects with finalizers and open files behind. What they keep alive does not grow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "compiler/dialect/dialect.h"

namespace perigee::test {

struct SteeringProgram {
  std::string setup;
  std::string frames;                     // raises an error if a live object was lost, or a dead one was not finalized
  std::size_t garbage_bytes = 0;          // about what the frames allocate, or pass to "step"
  std::size_t collections_asked_for = 0;  // by requests that may do a whole one
};

SteeringProgram generate_steering_program(std::uint32_t seed, const Dialect& dialect);

}  // namespace perigee::test
