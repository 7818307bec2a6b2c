// The tier-up policy: how long a function stays in each tier, as a function of the values in settings/tuning.h.
//
// A function first gets baseline code. In a small program, it then goes to the top tier. In a large one, it first gets
// mid-tier code, which takes a fraction of the time to compile.
#pragma once

#include <algorithm>
#include <cstdint>

#include "vm/jit/code/code.h"
#include "vm/jit/settings/options.h"
#include "vm/jit/settings/tuning.h"
#include "vm/loader/lowering.h"

namespace perigee::jit {

class TierUpPolicy {
 public:
  explicit TierUpPolicy(const Options& options)
      : values_(options.is_eager ? tuning::eager_tier_up : tuning::usual_tier_up),
        optimizations_(options.optimizations),
        takes_every_tier_(options.takes_every_tier) {}

  // The size of the program is measured by what has been compiled.
  void count_baseline_code(const Function& function) { baseline_words_ += function.code.instructions.size(); }
  void count_optimized_code(const Code& code) { compiled_nodes_ += code.node_count; }
  void count_dead_baseline_code(std::size_t count) { dead_baseline_count_ += count; }

  [[nodiscard]] static bool gains_from_baseline(const Function& function) {
    return function.code.instructions.size() <= tuning::longest_baseline_function;
  }
  [[nodiscard]] bool repays_thread() const { return compiled_nodes_ > tuning::nodes_before_thread; }

  // What the hotness counters start from in each tier.

  [[nodiscard]] HotnessThreshold interpreted_function() const {
    const std::size_t delays =
        optimizations_.has(Optimization::churn_delay) ? dead_baseline_count_ / tuning::deaths_for_a_delay : 0;
    return threshold_of(values_.interpreted_function,
                        static_cast<std::int32_t>(std::min(1 + delays, tuning::largest_churn_factor)));
  }
  [[nodiscard]] HotnessThreshold interpreted_loop() const { return threshold_of(values_.interpreted_loop); }
  [[nodiscard]] std::int32_t baseline_calls(const Proto& proto) const {
    return size_factor() * threshold_of(values_.baseline_function).for_calls_of(proto);
  }
  [[nodiscard]] std::int32_t baseline_iterations(std::size_t loop_length) const {
    const std::size_t delays =
        loop_length > tuning::longest_baseline_function ? loop_length / tuning::words_for_a_long_loop_delay : 1;
    return static_cast<std::int32_t>(delays) * size_factor() *
           threshold_of(values_.baseline_loop).for_size(loop_length);
  }
  [[nodiscard]] std::int32_t observed_calls() const { return values_.observed_calls / size_factor(); }
  [[nodiscard]] std::int32_t observed_iterations() const { return values_.observed_iterations; }
  [[nodiscard]] std::int64_t mid_tier_runs(const Code& code) const {
    return values_.least_mid_tier_runs + values_.mid_tier_runs_for_a_node * static_cast<std::int64_t>(code.node_count);
  }
  [[nodiscard]] std::int32_t calls_after_invalidation(int invalidation_count) const {
    return values_.calls_after_invalidation << doublings_for(invalidation_count);
  }
  [[nodiscard]] std::int32_t iterations_after_invalidation(int invalidation_count) const {
    return values_.iterations_after_invalidation << doublings_for(invalidation_count);
  }

  // What a large program multiplies its time in baseline code by, and divides its observation by.
  [[nodiscard]] std::int32_t size_factor() const {
    return is_large() && optimizations_.has(Optimization::large_program_delay) ? tuning::large_program_factor : 1;
  }

  [[nodiscard]] const Tier& tier_for(const EntryPoint& entry) const {
    if (entry.tier != nullptr) return *entry.tier;
    const std::size_t most_nodes = is_large() ? values_.nodes_of_large_program : values_.nodes_of_small_program;
    const bool wants_mid_tier = takes_every_tier_ || compiled_nodes_ > most_nodes;
    return wants_mid_tier && optimizations_.has(Optimization::mid_tier) ? mid_tier : top_tier;
  }

  // How often one exit may be taken before its code is invalidated.
  [[nodiscard]] std::size_t allowed_exits(const Code& code) const {
    return values_.allowed_exits * (1 + code.node_count / tuning::nodes_of_small_code)
           << doublings_for(code.profile->invalidation_count / 2);
  }

  // For a function that has left its baseline code to be observed, but is not about to be optimized itself.
  void return_to_baseline_soon(Profile& profile) const {
    std::int32_t& calls_left = profile.function.calls_until_hot;
    if (profile.baseline == nullptr || profile.start.is_warm || profile.postponed_calls != 0 ||
        calls_left <= values_.observed_calls) {
      return;
    }
    profile.postponed_calls = calls_left - values_.observed_calls;
    calls_left = values_.observed_calls;
  }

 private:
  static HotnessThreshold threshold_of(tuning::Threshold threshold, std::int32_t factor = 1) {
    return {factor * threshold.runs, static_cast<std::uint32_t>(factor * threshold.instructions)};
  }
  static int doublings_for(int count) { return std::min(count, tuning::most_back_off_doublings); }

  [[nodiscard]] bool is_large() const { return baseline_words_ > values_.words_of_small_program; }

  const tuning::TierUp& values_;
  OptimizationSet optimizations_;
  bool takes_every_tier_;
  std::size_t baseline_words_ = 0;
  std::size_t compiled_nodes_ = 0;
  std::size_t dead_baseline_count_ = 0;
};

}  // namespace perigee::jit
