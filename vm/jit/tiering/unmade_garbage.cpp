#include "vm/jit/tiering/unmade_garbage.h"

#include <utility>

#include "vm/jit/code/scratch.h"

namespace perigee::jit {

UnmadeGarbage::UnmadeGarbage(State& state) : state_(state) {
  state.scratch.objects_until_collection = objects_for_exit_;
}

bool UnmadeGarbage::has_new_finalizer() const {
  return state_.collector.finalizers.registered().size() > finalizer_count_;
}

std::size_t UnmadeGarbage::take_count(bool has_optimized_code) {
  std::uint64_t& countdown = state_.scratch.objects_until_collection;
  const std::size_t count = objects_for_exit_ - countdown;
  if (has_optimized_code && has_new_finalizer()) {
    frequent_exits_left_ = tuning::frequent_exits_after_a_finalizer;
  } else if (frequent_exits_left_ != 0 && count != 0) {
    --frequent_exits_left_;
  }
  finalizer_count_ = state_.collector.finalizers.registered().size();
  objects_for_exit_ = frequent_exits_left_ != 0 ? tuning::objects_for_a_frequent_exit : tuning::objects_for_a_rare_exit;
  countdown = objects_for_exit_;
  return count;
}

}  // namespace perigee::jit
