// The free space of the mixed pages that are being allocated from, sorted by the largest cell that fits in each hole.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "vm/memory/page.h"

namespace perigee {

class Holes {
 public:
  void add(FreeRun space);

  // Cuts cells of that class from the smallest hole that has room for one: as many as fit in `most_bytes`, and at least
  // one. The run is empty if there is no such hole.
  FreeRun take(std::size_t size_class, std::size_t most_bytes);

  template <typename Visitor>
  void for_each(Visitor visit) const {
    for (Hole* first : lists_) {
      for (Hole* hole = first; hole != nullptr; hole = hole->next) visit(hole->space());
    }
  }

 private:
  // It stands at the start of the space that it describes.
  struct Hole {
    FreeRun space() { return {reinterpret_cast<std::byte*>(this), end}; }

    Hole* next;
    std::byte* end;
  };

  static_assert(sizeof(Hole) <= granule_size && size_class_count <= 32);

  std::array<Hole*, size_class_count> lists_{};
  std::uint32_t occupied_ = 0;  // a bit for each list that is not empty
};

}  // namespace perigee
