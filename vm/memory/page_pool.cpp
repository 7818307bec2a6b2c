#include "vm/memory/page_pool.h"

#include <algorithm>
#include <array>
#include <functional>
#include <new>
#include <numeric>
#include <span>

#include "vm/memory/poison.h"
#include "vm/platform/pages.h"

namespace perigee {

// It stands at the start of a block from the allocator, followed by its stack of free pages and, unless they are
// mapped, by the pages themselves.
struct PageGroup {
  using Index = std::uint16_t;

  [[nodiscard]] std::span<Index> free_pages() { return {reinterpret_cast<Index*>(this + 1), free_count}; }
  [[nodiscard]] std::byte* page_at(Index index) const { return pages + index * page_size; }
  [[nodiscard]] std::size_t resident_free_count() const { return free_count - untouched_count; }

  std::size_t block_size = 0;
  std::size_t page_count = 0;
  std::size_t free_count = 0;
  std::size_t untouched_count = 0;  // of the free pages, from the bottom of the stack, that cost no physical memory
  std::size_t populated_count =
      0;  // of the pages from the first on, that have been faulted in ahead of their use, or are not to be
  bool is_mapped = false;
  bool is_from_system = false;
  bool is_inherited = false;
  std::byte* pages = nullptr;
  PageGroup* next_with_space = nullptr;
  PageGroup* next = nullptr;
  PageGroup* previous = nullptr;
};

namespace {

constexpr std::size_t pages_per_huge_page = platform::huge_page_size / page_size;

// A heap of this many pages is large enough that one partly used huge page does not matter.
constexpr std::size_t huge_heap_pages = 2 * pages_per_huge_page;
constexpr std::size_t pages_per_mapping = 4 * pages_per_huge_page;

constexpr std::size_t pages_populated_at_once = 32;
// These are faulted in only as they are used, since that many more would be a large share of them.
constexpr std::size_t pages_of_small_heap = 8 * pages_populated_at_once;

// Aligning a group from the allocator wastes up to a page.
constexpr std::size_t smallest_usual_group = 8;
constexpr std::size_t smallest_group_of_host = 5;
constexpr std::size_t largest_allocated_group = 128;

// See PagePool::leaves_room.
constexpr std::size_t least_pages_of_room = 4;

// Takes memory from an allocator for a moment. It comes in pieces, since an allocator may refuse every large block.
class HeldRoom {
 public:
  HeldRoom(const Allocator& allocator, std::size_t page_count) : allocator_(allocator) {
    while (count_ < std::min(page_count * page_size / piece_size, pieces_.size()) && !is_refused_) {
      pieces_[count_] = allocator.allocate(piece_size);
      is_refused_ = pieces_[count_] == nullptr;
      if (!is_refused_) ++count_;
    }
  }
  HeldRoom(const HeldRoom&) = delete;
  HeldRoom& operator=(const HeldRoom&) = delete;
  ~HeldRoom() {
    while (count_ != 0) allocator_.release(pieces_[--count_], piece_size);
  }

  [[nodiscard]] bool is_refused() const { return is_refused_; }

 private:
  static constexpr std::size_t piece_size = 2 * page_size;

  const Allocator& allocator_;
  std::array<void*, 16> pieces_{};
  std::size_t count_ = 0;
  bool is_refused_ = false;
};

std::byte* align_up(void* address, std::size_t alignment) {
  return reinterpret_cast<std::byte*>((reinterpret_cast<std::uintptr_t>(address) + alignment - 1) & ~(alignment - 1));
}

}  // namespace

PagePool::~PagePool() {
  while (groups_ != nullptr) release(groups_);
  inheritance_.discharge_all();
  settle();
}

Page* PagePool::take(std::size_t cell_size) {
  if (with_space_ == nullptr && !add_group()) return nullptr;
  PageGroup& group = *with_space_;
  if (group.is_inherited && !inheritance_.charge(page_capacity)) return nullptr;
  const PageGroup::Index index = group.free_pages().back();
  if (group.is_mapped && index == group.populated_count) {
    platform::populate_pages(group.page_at(index), pages_populated_at_once * page_size);
    group.populated_count += pages_populated_at_once;
  }
  auto* page = new (group.page_at(index)) Page;
  --(group.resident_free_count() != 0 ? resident_free_count_ : group.untouched_count);
  if (--group.free_count == 0) with_space_ = group.next_with_space;

  page->group = &group;
  page->cell_size = static_cast<std::uint32_t>(cell_size);
  if (!page->is_mixed()) page->cell_count = static_cast<std::uint16_t>(std::uint32_t{page_capacity} / page->cell_size);
  poison(page->first_cell(), page_capacity);
  ++taken_count_;
  return page;
}

bool PagePool::is_next_page_resident() const {
  return with_space_ != nullptr && with_space_->resident_free_count() != 0;
}

void PagePool::give_back(Page* page) {
  PageGroup& group = *page->group;
  if (group.is_inherited) inheritance_.discharge(page->taken_bytes());
  if (group.free_count++ == 0) group.next_with_space = std::exchange(with_space_, &group);
  group.free_pages().back() = static_cast<PageGroup::Index>((page->address_of(0) - group.pages) / page_size);
  ++resident_free_count_;
  --taken_count_;
}

// Whole groups go first. Giving back single pages breaks huge ones up, which is worth it only for many, or
// when memory is so short that nothing is to be kept.
bool PagePool::trim(std::size_t bytes_to_keep, std::size_t most_groups) {
  settle();
  const auto can_spare = [&](const PageGroup& group) {
    return (resident_free_count_ - group.resident_free_count()) * page_size >= bytes_to_keep;
  };
  for (PageGroup** link = &with_space_; *link != nullptr;) {
    PageGroup* group = *link;
    if (group->free_count != group->page_count || !can_spare(*group)) {
      link = &group->next_with_space;
      continue;
    }
    if (most_groups-- == 0) return true;
    *link = group->next_with_space;
    release(group);
  }
  const std::size_t least_discarded = bytes_to_keep == 0 ? smallest_usual_group : pages_per_huge_page;
  for (PageGroup* group = with_space_; group != nullptr; group = group->next_with_space) {
    if (!group->is_from_system || group->resident_free_count() < least_discarded || !can_spare(*group)) continue;
    if (most_groups-- == 0) return true;
    discard_free_pages(*group);
  }
  return false;
}

bool PagePool::is_inherited(const PageGroup* group) { return group != nullptr && group->is_inherited; }

// An allocator with a context cannot be called once it is replaced, since the host may have freed that context. Its
// groups are freed through the new one like any other block.
bool PagePool::is_inherited_by(const Allocator& replacement) const {
  const bool stays_usable = allocator_.is_system() || allocator_.context == nullptr;
  return stays_usable && !inheritance_.origin() && !replacement.is_system() && !replacement.is_same(allocator_);
}

void PagePool::hand_over(std::size_t in_use, std::size_t counted) {
  inheritance_.begin(in_use, counted);
  for (PageGroup* group = groups_; group != nullptr; group = group->next) group->is_inherited = true;
}

void PagePool::take_back_for(const Allocator& replacement) {
  if (!replacement.is_system() && !(inheritance_.origin() && replacement.is_same(*inheritance_.origin()))) return;
  inheritance_.end();
  for (PageGroup* group = groups_; group != nullptr; group = group->next) group->is_inherited = false;
}

void PagePool::discard_free_pages(PageGroup& group) {
  const std::span<PageGroup::Index> free = group.free_pages();
  std::ranges::sort(free, std::greater());
  for (std::size_t first = 0, end = 1; first < free.size(); first = end++) {
    while (end < free.size() && free[end] + 1 == free[end - 1]) ++end;
    platform::discard_pages(group.page_at(free[end - 1]), (end - first) * page_size);
  }
  resident_free_count_ -= group.resident_free_count();
  group.untouched_count = group.free_count;
}

bool PagePool::add_group() {
  const bool is_system = allocator_.is_system();
  if (is_system && page_count_ >= huge_heap_pages && add_group(pages_per_mapping, true)) return true;
  if (allocator_.owns_process && page_count_ == 0 && add_group(huge_heap_pages, true)) return true;
  // Groups grow with the heap; slowly for a host's allocator, which counts pages that are not touched too. When it
  // refuses one, a smaller one may still fit.
  std::size_t page_count =
      is_system ? std::max(page_count_, smallest_usual_group)
                : std::max(page_count_ / 8, std::clamp(page_count_ / 2, smallest_group_of_host, smallest_usual_group));
  page_count = std::min(page_count, largest_allocated_group);
  const bool holds_room = !is_system && page_count_ != 0;
  {
    const HeldRoom room(allocator_, holds_room ? std::max(page_count_ / 16, least_pages_of_room) : 0);
    if (room.is_refused()) page_count = 0;
    while (page_count > 0 && !add_group(page_count, false))
      page_count = page_count_ == 0 ? page_count - 1 : page_count / 2;
  }
  // To a small state, that room is too large a part of its budget to go without.
  const bool may_take_room = holds_room && !leaves_room && page_count_ < 8 * least_pages_of_room;
  return page_count > 0 || (may_take_room && add_group(1, false));
}

bool PagePool::add_group(std::size_t page_count, bool is_mapped) {
  const std::size_t header_size = sizeof(PageGroup) + page_count * sizeof(PageGroup::Index);
  const std::size_t block_size = header_size + (is_mapped ? 0 : (page_count + 1) * page_size);
  auto* block = static_cast<std::byte*>(allocator_.allocate(block_size));
  if (block == nullptr) return false;
  void* pages = is_mapped ? map_pages(page_count * page_size) : align_up(block + header_size, page_size);
  if (pages == nullptr) {
    allocator_.release(block, block_size);
    return false;
  }

  auto* group = new (block) PageGroup{.block_size = block_size,
                                      .page_count = page_count,
                                      .free_count = page_count,
                                      .untouched_count = page_count,
                                      .populated_count = page_count_ == 0 ? pages_of_small_heap : 0,
                                      .is_mapped = is_mapped,
                                      .is_from_system = allocator_.is_system(),
                                      .pages = static_cast<std::byte*>(pages),
                                      .next = groups_};
  std::iota(group->free_pages().rbegin(), group->free_pages().rend(), 0);
  if (groups_ != nullptr) groups_->previous = group;
  groups_ = with_space_ = group;
  page_count_ += page_count;
  return true;
}

void* PagePool::map_pages(std::size_t size) {
  // The first pages hold the shapes and functions that compiled code refers to.
  if (page_count_ == 0) return platform::map_low_pages(size, page_size);
  constexpr std::size_t mappings_between_trials = 16;
  void* pages = platform::map_huge_pages(size);
  if (pages == nullptr) return nullptr;
  if (are_huge_pages_slow()) --mappings_of_small_pages_;
  if (!are_huge_pages_slow() && platform::is_huge_page_slow(pages)) mappings_of_small_pages_ = mappings_between_trials;
  if (are_huge_pages_slow()) platform::prefer_small_pages(pages, size);
  return pages;
}

void PagePool::release(PageGroup* group) {
  (group->previous != nullptr ? group->previous->next : groups_) = group->next;
  if (group->next != nullptr) group->next->previous = group->previous;
  page_count_ -= group->page_count;
  resident_free_count_ -= group->resident_free_count();
  unpoison(group->pages, group->page_count * page_size);
  if (group->is_mapped) platform::unmap_huge_pages(group->pages, group->page_count * page_size);
  (group->is_inherited ? *inheritance_.origin() : allocator_).release(group, group->block_size);
}

}  // namespace perigee
