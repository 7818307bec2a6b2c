// What is allocated in a heap at one moment, for the heap verifier. It answers for any address without touching it.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "vm/memory/heap.h"

namespace perigee {

class HeapMap {
 public:
  struct Allocation {
    std::size_t size;  // a cell's whole size
    bool is_large;
    bool is_marked;
    bool is_deferred;
  };

  // The map is good until the heap allocates or collects.
  explicit HeapMap(const Heap& heap);

  // The object or storage that starts at `address`, if there is one.
  [[nodiscard]] std::optional<Allocation> find(const void* address) const;

  [[nodiscard]] bool are_marks_in_force() const { return heap_.are_marks_in_force(); }

 private:
  struct PageUse {
    const PageBitmap* survivors;
    bool is_allocated_from;  // so every cell is taken, but for the untouched stretches
  };

  const Heap& heap_;
  std::unordered_map<const Page*, PageUse> pages_;
  std::map<const void*, const void*> untouched_;  // the start of each stretch, by its end
  std::unordered_set<const void*> large_;
  std::unordered_set<const void*> spare_;
};

}  // namespace perigee
