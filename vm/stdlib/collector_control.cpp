#include "vm/stdlib/collector_control.h"

#include <algorithm>
#include <utility>

#include "vm/runtime/collection.h"
#include "vm/stdlib/library_dialect.h"

namespace perigee {
namespace {

constexpr std::size_t kilobyte = 1024;

// Programs can read a percentage back, so it loses the precision that it loses in stock Lua.
int stored_percentage(const State& state, int percentage) {
  return library_dialect(state).stores_percentages_coarsely ? static_cast<std::uint8_t>(percentage / 4) * 4
                                                            : percentage;
}

// A program in a dialect without modes that steps or tunes the collector means the incremental one.
void assume_only_mode(Thread& thread) {
  if (!thread.state.dialect.has_generational_mode && !thread.state.is_finalizing) {
    set_collector_mode(thread, CollectorMode::incremental);
  }
}

int change_mode(Thread& thread, CollectorMode mode) {
  const bool was_generational = thread.state.collector.mode() == CollectorMode::generational;
  set_collector_mode(thread, mode);
  return static_cast<int>(was_generational ? CollectorRequest::generational : CollectorRequest::incremental);
}

}  // namespace

std::optional<int> control_collector(Thread& thread, CollectorRequest request, std::array<int, 3> arguments) {
  State& state = thread.state;
  if (state.dialect.blocks_collector_in_finalizers && (state.is_finalizing || state.is_closing)) return std::nullopt;
  CollectorTuning& tuning = state.collector.tuning;
  const auto [first, second, third] = arguments;

  switch (request) {
    case CollectorRequest::stop:
    case CollectorRequest::restart:
      if (!state.is_finalizing) state.collector.set_running(request == CollectorRequest::restart);
      return 0;
    case CollectorRequest::collect:
      if (!state.is_finalizing) collect_garbage(thread);
      return 0;
    case CollectorRequest::count_kilobytes:
      state.collector.count_unmade_garbage();
      return static_cast<int>(state.bytes_in_use() / kilobyte);
    case CollectorRequest::count_remainder: return static_cast<int>(state.bytes_in_use() % kilobyte);
    case CollectorRequest::step:
      assume_only_mode(thread);
      return !state.is_finalizing && step_collector(thread, std::max(first, 0) * kilobyte);
    case CollectorRequest::set_pause:
      assume_only_mode(thread);
      return std::exchange(tuning.pause, stored_percentage(state, first));
    case CollectorRequest::set_step_multiplier:
      assume_only_mode(thread);
      return std::exchange(tuning.step_multiplier,
                           std::max(stored_percentage(state, first), library_dialect(state).least_step_multiplier));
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
