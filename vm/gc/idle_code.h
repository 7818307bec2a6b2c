// Frees the lowered code of functions that have stopped being called, such as a cache of loaded scripts. The next call
// lowers the function again. Code that was needed again a few times is kept for good, which bounds that work.
//
// Invariant: only frames, the JIT and tools point into lowered code. A function that one of them knows keeps its code.
#pragma once

#include <functional>
#include <tuple>

#include "vm/memory/work_list.h"
#include "vm/object/function.h"
#include "vm/object/space.h"

namespace perigee {

class IdleCode {
 public:
  // Makes the function start as one that has never been called. False if it must keep its code.
  using Resetter = std::function<bool(Function&)>;

  // For each lowered function that a full collection traces.
  void consider(Function& function) {
    if (is_droppable(function)) std::ignore = candidates_.try_push(&function);
  }

  // One of these ends a full marking. A function is idle if it has not been called since the previous one, or, the
  // first time, if the program is waiting for all that can be freed.
  void drop(Space& space, bool is_thorough, const Resetter& reset);
  void keep();

 private:
  static bool is_droppable(const Function& function) {
    constexpr int most_drops = 4;
    return function.drop_count < most_drops && function.jit_data.is_empty();
  }

  WorkList<Function> candidates_;
};

}  // namespace perigee
