// Finding a border: a key that has a value, or 0, whose successor has none.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

#include "compiler/dialect/tables.h"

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

// Looks at a few neighbours of `start` before it bisects. The keys go from 1 to `last`, which is also the answer if
// that has a value and no border is near.
template <typename Test>
std::int64_t border_near(std::int64_t start, std::int64_t last, Test has) {
  constexpr std::int64_t reach = 4;
  if (has(start)) {
    const std::int64_t highest = std::min(start + reach, last);
    for (std::int64_t key = start; key < highest; ++key) {
      if (!has(key + 1)) return key;
    }
    return has(last) ? last : border_between(highest, last, has);
  }
  const std::int64_t lowest = std::max<std::int64_t>(start - reach, 1);
  for (std::int64_t key = start - 1; key >= lowest; --key) {
    if (has(key)) return key;
  }
  return border_between(0, lowest, has);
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

// As stock Lua searches on from an array of that size whose last place has a value.
template <typename Test>
std::int64_t border_past_array(std::int64_t size, const Dialect& dialect, Test has) {
  if (!has(size + 1)) return size;
  // Stock Lua picks its steps at random there, and these are the shortest.
  if (rule::length_starts_in_middle(dialect)) return border_after(size + 1, size + 2, has);
  return rule::length_steps_back(dialect)
             ? border_after(std::max<std::int64_t>(size, 1), std::max<std::int64_t>(size, 1) * 2, has)
             : border_after(size, size + 1, has);
}

}  // namespace perigee
