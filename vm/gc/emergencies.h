// Runs the emergency collections of a state, and gives up when they thrash.
//
// A program whose data all but fills its limit would need a full collection for every few objects, and seem to hang.
// It gets "not enough memory" instead, after a number of emergencies in a row that have freed next to nothing.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vm/gc/collector.h"

namespace perigee {

class Emergencies {
 public:
  Emergencies(Space& space, Collector& collector) : space_(space), collector_(collector) {}

  // For Heap::collect_in_emergency.
  bool operator()(Emergency emergency) {
    // Each is followed by a full collection at the next safe point. Stress builds have them without need.
    if (space_.collection_count - last_collection_ > 1 || space_.should_fail) futile_count_ = 0;
    const bool is_last_chance = futile_count_ == most_futile;
    const std::size_t before = space_.bytes_in_use();
    if (!collector_.collect_in_emergency(is_last_chance ? Emergency::last_resort : emergency)) return false;
    last_collection_ = space_.collection_count;
    const bool is_futile = space_.bytes_in_use() > before - before / least_freed_share;
    futile_count_ = is_futile && !is_last_chance ? futile_count_ + 1 : 0;
    return !is_futile || !is_last_chance;
  }

 private:
  static constexpr int most_futile = 32;
  static constexpr std::size_t least_freed_share = 256;

  Space& space_;
  Collector& collector_;
  std::uint32_t last_collection_ = 0;
  int futile_count_ = 0;
};

}  // namespace perigee
