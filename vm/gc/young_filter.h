// Tells from its address alone that an object is old. To look at its color is mostly a cache miss, and a large table
// that a young collection traces again has few objects that are not.
#pragma once

#include <bitset>
#include <cstdint>
#include <span>

#include "vm/memory/heap.h"

namespace perigee {

class YoungFilter {
 public:
  YoungFilter(const Heap& heap, std::span<Object* const> survivors) {
    const auto add = [this](const void* address) {
      pages_[index_of(reinterpret_cast<std::uintptr_t>(address))] = true;
    };
    heap.for_each_new_page_or_block(add);
    for (const Object* survivor : survivors) add(survivor);
  }

  [[nodiscard]] bool may_be_young(std::uint64_t address) const { return pages_[index_of(address)]; }

 private:
  static constexpr std::size_t size = std::size_t{1} << 16;
  static std::size_t index_of(std::uint64_t address) { return address / page_size % size; }

  std::bitset<size> pages_;
};

}  // namespace perigee
