// A page is an aligned block of cells behind a header. Bitmaps in the header say which cells are in use, so freeing a
// dead object never touches it.
//
// The cells of most pages have one size. Those of a *mixed* page have any sizes, and a bitmap has their borders. That
// is slower, but lets the space around a few survivors serve every size, and lets rare sizes share a page.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "vm/memory/size_classes.h"

namespace perigee {

inline constexpr std::size_t page_size = std::size_t{8} * 1024;
inline constexpr std::size_t granules_per_page = page_size / granule_size;
inline constexpr std::size_t mixed_cell_size = 0;

// A bit for each granule of a page. A cell is represented by its first granule.
class PageBitmap {
 public:
  [[nodiscard]] bool test(std::size_t granule) const { return (words_[granule / 64] >> (granule % 64) & 1) != 0; }
  constexpr void set(std::size_t granule) { words_[granule / 64] |= std::uint64_t{1} << (granule % 64); }
  void reset(std::size_t granule) { words_[granule / 64] &= ~(std::uint64_t{1} << (granule % 64)); }

  // From `first` up to, and not including, `end`.
  void reset(std::size_t first, std::size_t end) {
    for (; first < end; first = (first | 63) + 1) {
      const std::size_t count = std::min<std::size_t>(end - first, 64);
      words_[first / 64] &= ~(~std::uint64_t{0} >> (64 - count) << (first % 64));
    }
  }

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

// Consecutive free cells of one size, or free space of a mixed page.
struct FreeRun {
  [[nodiscard]] std::size_t size() const { return end - next; }

  std::byte* next = nullptr;
  std::byte* end = nullptr;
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
  std::byte* end_of_cells() {
    return is_mixed() ? address_of(granules_per_page) : first_cell() + std::size_t{cell_count} * cell_size;
  }

  [[nodiscard]] bool is_mixed() const { return cell_size == mixed_cell_size; }

  [[nodiscard]] std::size_t taken_bytes() const { return page_size - sizeof(Page) - free_bytes; }

  static std::size_t size_of_cell(const void* cell) { return containing(cell).size_at(granule_of(cell)); }
  // Whether `address` lies inside `cell`. Where it does, the usual page needs one comparison.
  static bool is_in_cell(const void* address, const void* cell) {
    const std::uintptr_t offset = reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(cell);
    const Page& page = containing(cell);
    return offset < page.cell_size || (page.is_mixed() && offset < size_of_cell(cell));
  }
  [[nodiscard]] std::size_t size_at(std::size_t granule) const {
    if (!is_mixed()) [[likely]]
      return cell_size;
    return (borders.next_set(granule + 1) - granule) * granule_size;
  }

  // Whether the free runs are that long on average. Not for a mixed page.
  [[nodiscard]] bool has_free_runs_of(std::size_t size) const {
    const bool are_cells_near = cell_size / granule_size < 64;
    return free_bytes >= size * (are_cells_near ? live.without_followers(cell_size / granule_size) : live).count();
  }

  // Calls `visit` with each stretch that lies between live cells.
  template <typename Visitor>
  void for_each_free_run(Visitor visit) {
    for (std::byte *start = first_cell(), *const end = end_of_cells(); start < end;) {
      const std::size_t survivor = live.next_set(granule_of(start));
      if (address_of(survivor) != start) visit(FreeRun{start, std::min(end, address_of(survivor))});
      if (survivor == granules_per_page) break;
      start = is_mixed() ? address_of(borders.next_set(survivor, live)) : address_of(survivor) + cell_size;
    }
  }

  // Makes free space of a mixed page into cells of `size` bytes.
  void divide(FreeRun run, std::size_t size) {
    const std::size_t first = granule_of(run.next);
    const std::size_t end = first + run.size() / granule_size;
    borders.reset(first, end);
    for (std::size_t granule = first; granule <= end && granule < granules_per_page; granule += size / granule_size)
      borders.set(granule);
  }

  // Its cells stay as they are.
  void become_mixed() {
    divide({first_cell(), end_of_cells()}, cell_size);
    cell_size = mixed_cell_size;
  }

  Page* next = nullptr;
  PageGroup* group = nullptr;
  std::uint32_t cell_size = mixed_cell_size;
  std::uint16_t cell_count = 0;
  std::uint16_t free_bytes = 0;  // when it was last put in a list; 0 while it is allocated from
  PageBitmap live;               // cells that survived a collection; the allocator hands out the others
  PageBitmap marked;    // cells found by the full collection in progress; becomes `live` when the page is swept
  PageBitmap deferred;  // marked objects that wait to be traced because the work list could not grow
  PageBitmap borders;   // of a mixed page: a cell reaches from one to the next
};

inline constexpr std::size_t page_capacity = page_size - sizeof(Page);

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

  // Moves the first page to the end.
  void rotate() {
    if (first_ == last_) return;
    last_ = last_->next = std::exchange(first_, first_->next);
    last_->next = nullptr;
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
