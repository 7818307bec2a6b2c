// Objects that optimized code never makes still pace the collector, because a program may wait for a collection, and
// so may the files and textures behind its finalizers. The code counts them down in the scratch area, and exits at
// zero.
#pragma once

#include <cstddef>

#include "vm/jit/settings/tuning.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

class UnmadeGarbage {
 public:
  explicit UnmadeGarbage(State& state);

  // Whether an object has got a finalizer since the last `take_count`.
  [[nodiscard]] bool has_new_finalizer() const;
  // The objects since the last call. Without optimized code, finalizers do not make the next exits frequent.
  std::size_t take_count(bool has_optimized_code);

 private:
  State& state_;
  std::size_t objects_for_exit_ = tuning::objects_for_a_rare_exit;
  std::size_t finalizer_count_ = 0;
  int frequent_exits_left_ = 0;
};

}  // namespace perigee::jit
