#include "vm/stdlib/collector_control.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "compiler/dialect/collector.h"
#include "vm/runtime/collection.h"
#include "vm/stdlib/rules/collector_control.h"

namespace perigee {
namespace {

constexpr std::size_t kilobyte = 1024;

// Programs can read a percentage back, so it loses the precision that it loses in stock Lua.
int stored_percentage(const State& state, int percentage) {
  return rule::stores_percentages_coarsely(state.dialect) ? static_cast<std::uint8_t>(percentage / 4) * 4 : percentage;
}

// A program in a dialect without modes that steps or tunes the collector means the incremental one.
void assume_only_mode(Thread& thread) {
  if (!rule::has_generational_mode(thread.state.dialect) && !thread.state.is_finalizing) {
    set_collector_mode(thread, CollectorMode::incremental);
  }
}

void restart_if_implied(State& state) {
  if (rule::collecting_restarts(state.dialect) && !state.is_finalizing) state.collector.set_running(true);
}

std::size_t step_bytes(const State& state, std::int64_t size) {
  if (!rule::has_collector_parameters(state.dialect)) return std::max(static_cast<int>(size), 0) * kilobyte;
  return std::clamp<std::int64_t>(size, 0, std::int64_t{1} << 48);
}

// What a program has set with "param", or else stock Lua's defaults, for which ours stand in.
class Parameters : public Attachment {
 public:
  int exchange(CollectorTuning& tuning, int which, int value) {
    if (value < 0) return values_[which];
    value = rounded(value);
    if (which == minor_multiplier) tuning.minor_multiplier = value;
    if (which == minor_to_major && value != 0) tuning.major_multiplier = value;
    if (which == pause) tuning.pause = value;
    if (which == step_multiplier) tuning.step_multiplier = value != 0 ? value / 2 : std::numeric_limits<int>::max();
    if (which == step_size) tuning.step_size = static_cast<int>(std::bit_width(static_cast<unsigned>(value) / 2));
    return std::exchange(values_[which], value);
  }

 private:
  enum Which : std::uint8_t { minor_multiplier, major_to_minor, minor_to_major, pause, step_multiplier, step_size };

  // A value reads back as the nearest below it, once rounded up to a 128th of 100, that has five significant bits.
  static int rounded(std::int64_t percent) {
    constexpr std::uint64_t largest = 31 << 14;
    const std::uint64_t units = std::min<std::uint64_t>((percent * 128 + 99) / 100, largest);
    const int dropped = std::max(static_cast<int>(std::bit_width(units)) - 5, 0);
    return static_cast<int>((units >> dropped << dropped) * 100 / 128);
  }

  std::array<int, collector_parameter_count> values_{20, 50, 68, 250, 200, 9600};
};

int change_mode(Thread& thread, CollectorMode mode) {
  const bool was_generational = thread.state.collector.mode() == CollectorMode::generational;
  set_collector_mode(thread, mode);
  return static_cast<int>(was_generational ? CollectorRequest::generational : CollectorRequest::incremental);
}

}  // namespace

bool accepts_collector_requests(const State& state) {
  return !rule::blocks_collector_in_finalizers(state.dialect) || (!state.is_finalizing && !state.is_closing);
}

std::size_t count_bytes_in_use(State& state) {
  state.collector.count_unmade_garbage();
  return state.bytes_in_use();
}

std::optional<int> control_collector(Thread& thread, CollectorRequest request, const CollectorArguments& arguments) {
  State& state = thread.state;
  if (!accepts_collector_requests(state)) return std::nullopt;
  CollectorTuning& tuning = state.collector.tuning;
  const auto first = static_cast<int>(arguments[0]);
  const auto second = static_cast<int>(arguments[1]);
  const auto third = static_cast<int>(arguments[2]);

  switch (request) {
    case CollectorRequest::stop:
    case CollectorRequest::restart:
      if (!state.is_finalizing) state.collector.set_running(request == CollectorRequest::restart);
      return 0;
    case CollectorRequest::collect:
      if (state.is_finalizing) return 0;
      restart_if_implied(state);
      collect_garbage(thread);
      return 0;
    case CollectorRequest::count_kilobytes: return static_cast<int>(count_bytes_in_use(state) / kilobyte);
    case CollectorRequest::count_remainder: return static_cast<int>(state.bytes_in_use() % kilobyte);
    case CollectorRequest::step:
      assume_only_mode(thread);
      restart_if_implied(state);
      return !state.is_finalizing && step_collector(thread, step_bytes(state, arguments[0]));
    case CollectorRequest::set_pause:
      assume_only_mode(thread);
      return std::exchange(tuning.pause, stored_percentage(state, first));
    case CollectorRequest::set_step_multiplier:
      assume_only_mode(thread);
      return std::exchange(tuning.step_multiplier,
                           std::max(stored_percentage(state, first), rule::least_step_multiplier(state.dialect)));
    case CollectorRequest::set_major_increment:
      // The heap's size at the next major collection, and not its growth until then.
      return std::exchange(tuning.major_multiplier, std::max(first, 100) - 100) + 100;
    case CollectorRequest::parameter: return state.attachment<Parameters>().exchange(tuning, first, second);
    case CollectorRequest::is_running: return state.collector.is_running() && !state.is_finalizing;
    case CollectorRequest::generational:
      if (first != 0) tuning.minor_multiplier = static_cast<std::uint8_t>(first);
      if (second != 0) tuning.major_multiplier = stored_percentage(state, second);
      return change_mode(thread, CollectorMode::generational);
    case CollectorRequest::incremental:
      if (first != 0) tuning.pause = stored_percentage(state, first);
      if (second != 0) tuning.step_multiplier = stored_percentage(state, second);
      if (third != 0) tuning.step_size = static_cast<std::uint8_t>(third);
      return change_mode(thread, CollectorMode::incremental);
  }
  return std::nullopt;
}

}  // namespace perigee
