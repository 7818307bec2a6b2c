// How long each stage of tiering lasts. It is a bet like renting against buying: code is compiled once it has been
// interpreted for several times as long as compiling takes, so a function that then never runs again loses little.
#pragma once

#include <algorithm>
#include <cstdint>

#include "vm/jit/tiering/profile.h"
#include "vm/loader/lowering.h"

namespace perigee::jit {

struct Patience {
  // Code that keeps being discarded waits twice as long each time, up to a thousand times as long.
  static constexpr int most_doublings = 10;

  [[nodiscard]] static std::int32_t backed_off(std::int32_t count, const Profile& profile) {
    return count << std::min(profile.discarded_count, most_doublings);
  }

  // How often one exit may be taken before its code is discarded. The larger the code, the more exits it takes to cost
  // as much as compiling it again.
  [[nodiscard]] std::size_t allowed_failures(std::size_t code_size, const Profile& profile) const {
    constexpr std::size_t size_of_small_code = 2048;
    return failures * (1 + code_size / size_of_small_code) << std::min(profile.discarded_count / 2, most_doublings);
  }

  std::int32_t cold_calls;
  LoopHeat cold_loop;
  std::int32_t observed_calls;
  std::int32_t observed_turns;
  std::int32_t calls_after_discard;
  std::int32_t turns_after_discard;
  std::uint32_t failures;
};

// Compiling the smallest loop takes as long as interpreting some 50,000 steps, and each further step of it as long as
// interpreting that step some 2,000 times.
inline constexpr Patience usual_patience{.cold_calls = 8000,
                                         .cold_loop = {.turns = 12000, .steps = 400'000},
                                         .observed_calls = 200,
                                         .observed_turns = 400,
                                         .calls_after_discard = 1500,
                                         .turns_after_discard = 2000,
                                         .failures = 50};

inline constexpr Patience eager_patience{.cold_calls = 0,
                                         .cold_loop = {0},
                                         .observed_calls = 0,
                                         .observed_turns = 1,
                                         .calls_after_discard = 0,
                                         .turns_after_discard = 1,
                                         .failures = 1};

}  // namespace perigee::jit
