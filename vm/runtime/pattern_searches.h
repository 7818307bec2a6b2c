// What the string library offers compiled code, which lies below it: `string.find` and `string.match` without a frame.
// NativeFunction::foreign of those two builtins points to a PatternSearches.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

// What holds for a pattern in any locale.
struct PatternOutline {
  std::uint32_t capture_count = 0;
  std::uint32_t positions = 0;  // a bit for each capture that is a position
  // If it is anchored, a bit for each byte that a match may start with. At any other, the search fails without an
  // error.
  std::optional<std::array<std::uint64_t, 4>> first_bytes;
};

struct PatternSearches {
  // Gives how many results the builtin has, or 0 where it gives nil. After a match, the first `wanted` results are in
  // JitScratch::search_results, with nil for those that it lacks. Like any helper it neither collects nor raises an
  // error, and declines if it would have to, or if an interrupt is waiting.
  using Search = std::int64_t (*)(State& state, String* subject, String* pattern, std::int64_t position,
                                  std::size_t wanted) noexcept;
  static constexpr std::int64_t declined = -1;

  Search find;
  Search find_plain;
  Search match;
  // Leaves the heap alone. Nothing for a pattern that is too long, or whose end depends on the dialect.
  std::optional<PatternOutline> (*outline)(const Dialect& dialect, std::string_view pattern);
};

}  // namespace perigee
