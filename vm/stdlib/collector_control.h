// What `collectgarbage` and lua_gc can ask of the collector.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "vm/runtime/state.h"

namespace perigee {

// Numbered as in the C API.
enum class CollectorRequest : std::uint8_t {
  stop,
  restart,
  collect,
  count_kilobytes,
  count_remainder,
  step,
  set_pause,
  set_step_multiplier,
  is_running = 9,
  generational,
  incremental,
};

// Gives lua_gc's result, or nothing if the dialect refuses requests now. A change of mode gives the request for the
// previous mode. May run finalizers.
std::optional<int> control_collector(Thread& thread, CollectorRequest request, std::array<int, 3> arguments = {});

}  // namespace perigee
