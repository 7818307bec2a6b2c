// Numbers that follow no pattern that a program could fall into step with, and are the same on every run.
#pragma once

#include <cstdint>

namespace perigee {

// Knuth's linear congruential generator. <random> has one too, but is slow to compile.
class Scatter {
 public:
  explicit Scatter(std::uint64_t seed = 0) : state_(seed) {}

  // From 0 up to, and not including, `limit`.
  std::uint64_t below(std::uint64_t limit) {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    return (state_ >> 33) % limit;  // the low bits have short periods
  }

 private:
  std::uint64_t state_;
};

}  // namespace perigee
