// What `collectgarbage` and lua_gc can ask of the collector.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "vm/runtime/state.h"

namespace perigee {

// Numbered as in the C API of 5.4.
enum class CollectorRequest : std::uint8_t {
  stop,
  restart,
  collect,
  count_kilobytes,
  count_remainder,
  step,
  set_pause,
  set_step_multiplier,
  set_major_increment,  // of 5.2
  is_running,
  generational,
  incremental,
  parameter,  // the arguments are its number, and its new value unless that is negative
};

inline constexpr int collector_parameter_count = 6;
using CollectorArguments = std::array<std::int64_t, 3>;

// Gives lua_gc's result, or nothing if the dialect refuses requests now. A change of mode gives the request for the
// previous mode. May run finalizers.
std::optional<int> control_collector(Thread& thread, CollectorRequest request,
                                     const CollectorArguments& arguments = {});

// In some dialects, a finalizer may not ask anything of the collector.
bool accepts_collector_requests(const State& state);
// As `collectgarbage("count")` has it.
std::size_t count_bytes_in_use(State& state);

}  // namespace perigee
