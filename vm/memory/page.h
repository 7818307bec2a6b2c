// A page is an aligned block of equal cells behind a header. Bitmaps in the header say which cells are in use, so
// freeing a dead object never touches it.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "vm/memory/size_classes.h"

namespace perigee {

inline constexpr std::size_t page_size = std::size_t{8} * 1024;
inline constexpr std::size_t granules_per_page = page_size / granule_size;

// A bit for each granule of a page. A cell is represented by its first granule.
class PageBitmap {
 public:
  [[nodiscard]] bool test(std::size_t granule) const { return (words_[granule / 64] >> (granule % 64) & 1) != 0; }
  constexpr void set(std::size_t granule) { words_[granule / 64] |= std::uint64_t{1} << (granule % 64); }
  void reset(std::size_t granule) { words_[granule / 64] &= ~(std::uint64_t{1} << (granule % 64)); }

  // The first set bit at or after `granule`, or granules_per_page.
  [[nodiscard]] std::size_t next_set(std::size_t granule) const {
    for (; granule < granules_per_page; granule = (granule | 63) + 1) {
      const std::uint64_t rest = words_[granule / 64] >> (granule % 64);
      if (rest != 0) return granule + std::countr_zero(rest);
    }
    return granules_per_page;
  }

  // The same, for a bit that `excluded` does not have.
  [[nodiscard]] std::size_t next_set(std::size_t granule, const PageBitmap& excluded) const {
    for (; granule < granules_per_page; granule = (granule | 63) + 1) {
      const std::uint64_t rest = (words_[granule / 64] & ~excluded.words_[granule / 64]) >> (granule % 64);
      if (rest != 0) return granule + std::countr_zero(rest);
    }
    return granules_per_page;
  }

  // The set bits that have no other one `distance` below them, which is from 1 to 63.
  [[nodiscard]] PageBitmap without_followers(std::size_t distance) const {
    PageBitmap leaders;
    std::uint64_t below = 0;
    for (std::size_t index = 0; index < words_.size(); below = words_[index++])
      leaders.words_[index] = words_[index] & ~(words_[index] << distance | below >> (64 - distance));
    return leaders;
  }

  [[nodiscard]] std::size_t count() const {
    std::size_t total = 0;
    for (std::uint64_t word : words_) {
      // Pairwise sums: without a popcnt instruction, std::popcount is a library call.
      word -= word >> 1 & 0x5555555555555555;
      word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
      total += ((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
    }
    return total;
  }

 private:
  std::array<std::uint64_t, granules_per_page / 64> words_{};
};

struct PageGroup;

struct alignas(64) Page {
  static Page& containing(const void* cell) {
    return *reinterpret_cast<Page*>(reinterpret_cast<std::uintptr_t>(cell) & ~(page_size - 1));
  }
  static std::size_t granule_of(const void* cell) {
    return reinterpret_cast<std::uintptr_t>(cell) % page_size / granule_size;
  }

  std::byte* address_of(std::size_t granule) { return reinterpret_cast<std::byte*>(this) + granule * granule_size; }
  std::byte* first_cell() { return reinterpret_cast<std::byte*>(this + 1); }
  std::byte* end_of_cells() { return first_cell() + std::size_t{cell_count} * cell_size; }

  Page* next = nullptr;
  PageGroup* group = nullptr;
  std::uint32_t cell_size = 0;
  std::uint16_t cell_count = 0;
  std::uint16_t free_bytes = 0;  // when it was last put in a list
  PageBitmap live;               // cells that survived a collection; the allocator hands out the others
  PageBitmap marked;    // cells found by the full collection in progress; becomes `live` when the page is swept
  PageBitmap deferred;  // marked objects that wait to be traced because the work list could not grow
};

class PageList {
 public:
  [[nodiscard]] bool empty() const { return first_ == nullptr; }
  [[nodiscard]] Page* first() const { return first_; }

  void push(Page* page) {
    if (empty()) last_ = page;
    page->next = std::exchange(first_, page);
  }

  // Whoever takes one page mostly comes back for the next, whose header is seldom in a cache.
  Page* pop() {
    Page* page = std::exchange(first_, first_->next);
    if (first_ != nullptr) {
      __builtin_prefetch(first_);
      __builtin_prefetch(&first_->marked);
    }
    return page;
  }

  void take_all(PageList& other) {
    if (other.empty()) return;
    if (empty()) last_ = other.last_;
    other.last_->next = first_;
    first_ = std::exchange(other.first_, nullptr);
  }

 private:
  Page* first_ = nullptr;
  Page* last_ = nullptr;
};

}  // namespace perigee
