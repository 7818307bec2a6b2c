// How long each stage of tiering lasts. It is a bet like renting against buying: code is compiled once it has run for
// about as long as compiling takes, so a function that then never runs again loses little.
//
// The bet is made up to three times. A function first gets *baseline* code. In a small program, it is then optimized.
// In a large one, it first gets *mid-tier* code, which takes a fraction of the time to compile.
#pragma once

#include <algorithm>
#include <cstdint>

#include "vm/jit/code/code.h"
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

  [[nodiscard]] std::int64_t mid_tier_runs(const Code& code) const {
    return least_mid_tier_runs + mid_tier_runs_for_a_node * static_cast<std::int64_t>(code.node_count);
  }

  // A function whose callback is hot does much work in each call. That stops counting if its code never lasts.
  [[nodiscard]] static std::int32_t in_calls_of(const Profile& profile, std::int32_t calls) {
    constexpr int most_discards = 6;
    constexpr std::int32_t few_calls = 4;
    return profile.has_hot_callback && profile.discarded_count <= most_discards ? std::min(calls, few_calls) : calls;
  }
  [[nodiscard]] std::int32_t calls_to_observe(const Profile& profile) const {
    return in_calls_of(profile, observed_calls);
  }

  // A program that keeps loading functions and dropping them loses the first bet again and again, so it waits longer.
  [[nodiscard]] Heat interpreted_function_after(std::size_t dead_baseline_count) const {
    constexpr std::size_t deaths_for_a_step = 32;
    constexpr std::size_t largest_factor = 8;
    const auto factor =
        static_cast<std::int32_t>(std::min(1 + dead_baseline_count / deaths_for_a_step, largest_factor));
    return {factor * interpreted_function.runs, factor * interpreted_function.steps};
  }

  // A program's size is that of its baseline code. In a large one, compiling finds the caches cold, and fewer warm
  // functions stay so. It stays this many times as long in baseline code, and is observed as many times as briefly.
  [[nodiscard]] std::int32_t largeness(std::size_t baseline_words) const {
    return baseline_words > words_of_small_program ? 2 : 1;
  }
  [[nodiscard]] bool wants_mid_tier(std::size_t baseline_words, std::size_t compiled_nodes) const {
    return compiled_nodes > (baseline_words > words_of_small_program ? nodes_of_large_program : nodes_of_small_program);
  }

  Heat interpreted_function;
  Heat interpreted_loop;
  Heat baseline_function;
  Heat baseline_loop;
  std::int32_t observed_calls;
  std::int32_t observed_turns;
  std::int32_t calls_after_discard;
  std::int32_t turns_after_discard;
  std::uint32_t failures;
  std::size_t words_of_small_program;
  std::size_t nodes_of_small_program;  // that are optimized before mid-tier code comes first
  std::size_t nodes_of_large_program;
  std::int64_t least_mid_tier_runs;
  std::int64_t mid_tier_runs_for_a_node;
};

// A function that has left its baseline code to be observed, but is not about to be optimized itself.
inline void return_to_baseline_soon(Profile& profile, const Patience& patience) {
  std::int32_t& heat = profile.function.heat;
  if (profile.baseline == nullptr || profile.start.is_warm || profile.postponed_heat != 0 ||
      heat <= patience.observed_calls)
    return;
  profile.postponed_heat = heat - patience.observed_calls;
  heat = patience.observed_calls;
}

// Baseline code for the smallest function takes as long to make as interpreting some 6,000 steps, most of it in the
// kernel. Optimizing the smallest loop takes as long as some 50,000, and each further step of it as long as running
// that step some 2,000 times.
inline constexpr Patience usual_patience{.interpreted_function = {.runs = 100, .steps = 4000},
                                         .interpreted_loop = {.runs = 200, .steps = 6000},
                                         .baseline_function = {.runs = 4000, .steps = 140'000},
                                         .baseline_loop = {.runs = 6000, .steps = 400'000},
                                         .observed_calls = 200,
                                         .observed_turns = 400,
                                         .calls_after_discard = 1500,
                                         .turns_after_discard = 2000,
                                         .failures = 50,
                                         .words_of_small_program = 2500,
                                         .nodes_of_small_program = 40'000,
                                         .nodes_of_large_program = 4000,
                                         .least_mid_tier_runs = 20'000,
                                         .mid_tier_runs_for_a_node = 400};

// A few runs of baseline code show whether it hands over to the optimizer properly.
inline constexpr Patience eager_patience{.interpreted_function = {0},
                                         .interpreted_loop = {0},
                                         .baseline_function = {4},
                                         .baseline_loop = {4},
                                         .observed_calls = 0,
                                         .observed_turns = 1,
                                         .calls_after_discard = 0,
                                         .turns_after_discard = 1,
                                         .failures = 1,
                                         .words_of_small_program = SIZE_MAX,
                                         .nodes_of_small_program = SIZE_MAX,
                                         .nodes_of_large_program = SIZE_MAX,
                                         .least_mid_tier_runs = 300,
                                         .mid_tier_runs_for_a_node = 0};

}  // namespace perigee::jit
