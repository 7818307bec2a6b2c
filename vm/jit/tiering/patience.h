// How long each stage of tiering lasts. It is a bet like renting against buying: code is compiled once it has been
// interpreted for several times as long as compiling takes, so a function that then never runs again loses little.
//
// The same bet is made twice. A small program is optimized at once. Past that, a function first gets *baseline* code,
// which takes a fraction of the time to compile, and is optimized only if it stays hot.
#pragma once

#include <algorithm>
#include <cstdint>

#include "vm/jit/runtime/code.h"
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
  [[nodiscard]] std::size_t allowed_failures(const Code& code) const {
    constexpr std::size_t nodes_of_small_code = 256;
    const int doublings = std::min(code.profile->discarded_count / 2, most_doublings);
    return failures * (1 + code.node_count / nodes_of_small_code) << doublings;
  }

  [[nodiscard]] std::int64_t baseline_runs(const Code& code) const {
    return least_baseline_runs + baseline_runs_for_a_node * static_cast<std::int64_t>(code.node_count);
  }

  Heat cold_function;
  Heat cold_loop;
  std::int32_t observed_calls;
  std::int32_t observed_turns;
  std::int32_t calls_after_discard;
  std::int32_t turns_after_discard;
  std::uint32_t failures;
  std::size_t nodes_of_small_program;
  std::int64_t least_baseline_runs;
  std::int64_t baseline_runs_for_a_node;
};

// Compiling the smallest loop takes as long as interpreting some 50,000 steps, and each further step of it as long as
// interpreting that step some 2,000 times.
inline constexpr Patience usual_patience{.cold_function = {.runs = 4000, .steps = 140'000},
                                         .cold_loop = {.runs = 6000, .steps = 400'000},
                                         .observed_calls = 200,
                                         .observed_turns = 400,
                                         .calls_after_discard = 1500,
                                         .turns_after_discard = 2000,
                                         .failures = 50,
                                         .nodes_of_small_program = 4000,
                                         .least_baseline_runs = 20'000,
                                         .baseline_runs_for_a_node = 400};

inline constexpr Patience eager_patience{.cold_function = {0},
                                         .cold_loop = {0},
                                         .observed_calls = 0,
                                         .observed_turns = 1,
                                         .calls_after_discard = 0,
                                         .turns_after_discard = 1,
                                         .failures = 1,
                                         .nodes_of_small_program = SIZE_MAX,
                                         .least_baseline_runs = 300,
                                         .baseline_runs_for_a_node = 0};

}  // namespace perigee::jit
