#include "vm/gc/idle_code.h"

#include <algorithm>

namespace perigee {

void IdleCode::drop(Space& space, bool is_thorough, const Resetter& reset) {
  // Every call changes a function's hotness counter.
  const auto is_idle = [&](const Function& function) {
    const bool was_called = function.last_seen_counter != static_cast<std::uint16_t>(function.calls_until_hot);
    return is_droppable(function) && !function.code.instructions.empty() && !function.has_frame &&
           (!was_called || (is_thorough && function.drop_count == 0));
  };
  std::size_t idle_bytes = 0;
  for (const Function* function : candidates_.items()) {
    if (is_idle(*function)) idle_bytes += function->code.size_in_bytes();
  }

  // Most programs have too little of it to repay lowering any of it again.
  constexpr std::size_t least_idle_bytes = std::size_t{64} * 1024;
  const bool is_worthwhile = idle_bytes > std::max(least_idle_bytes, space.surviving_bytes() / 16);
  for (Function* function : candidates_.items()) {
    if (!is_worthwhile || !is_idle(*function) || !reset(*function)) continue;
    space.release_storage(function->code.instructions.data(), function->code.size_in_bytes());
    function->code = {};
    ++function->drop_count;
  }
  keep();
}

void IdleCode::keep() {
  while (!candidates_.empty()) {
    Function& function = *candidates_.pop();
    function.has_frame = false;
    function.last_seen_counter = static_cast<std::uint16_t>(function.calls_until_hot);
  }
  candidates_.release_if_large();
}

}  // namespace perigee
