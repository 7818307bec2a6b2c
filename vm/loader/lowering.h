// Translates a function's standard bytecode, of any dialect, into the VM's own instructions.
#pragma once

#include <algorithm>

#include "vm/runtime/state.h"

namespace perigee {

// A loop or a function is hot once it has run both so many times and for so many steps.
struct HotnessThreshold {
  [[nodiscard]] std::int32_t for_size(std::size_t step_count) const {
    return std::max(runs, static_cast<std::int32_t>(steps / std::max<std::size_t>(step_count, 1)));
  }
  [[nodiscard]] std::int32_t for_calls_of(const Proto& proto) const {
    constexpr std::size_t steps_of_a_call = 6;
    return for_size(proto.code.size() + steps_of_a_call);
  }

  std::int32_t runs;
  std::uint32_t steps = 0;
};

// Fills in Function::code.
void lower(State& state, Function& function, HotnessThreshold loop_threshold);

}  // namespace perigee
