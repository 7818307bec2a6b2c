// Finding a border: a key that has a value, or 0, whose successor has none.
#pragma once

#include <cstdint>
#include <limits>
#include <utility>

namespace perigee {

// Key `present` is 0 or has a value, and key `absent` has none.
template <typename Test>
std::int64_t border_between(std::int64_t present, std::int64_t absent, Test has) {
  while (absent - present > 1) {
    const std::int64_t middle = present + (absent - present) / 2;
    (has(middle) ? present : absent) = middle;
  }
  return present;
}

// Doubles `probe`, which is past `present`, until it has no value.
template <typename Test>
std::int64_t border_after(std::int64_t present, std::int64_t probe, Test has) {
  constexpr std::int64_t largest = std::numeric_limits<std::int64_t>::max();
  while (has(probe)) {
    if (probe == largest) return largest;
    present = std::exchange(probe, probe > largest / 2 ? largest : probe * 2);
  }
  return border_between(present, probe, has);
}

}  // namespace perigee
