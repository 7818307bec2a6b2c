#include "vm/memory/page_pool.h"

#include <algorithm>
#include <new>

#include "vm/memory/poison.h"

namespace perigee {

// Stands at the start of its block; the pages follow from the next aligned address.
struct PageGroup {
  std::size_t block_size = 0;
  std::size_t page_count = 0;
  std::size_t pages_in_use = 0;
  std::byte* untouched = nullptr;  // pages from here on were never handed out, so they cost no physical memory
  PageList returned = {};
  PageGroup* next_with_space = nullptr;
  PageGroup* next = nullptr;
  PageGroup* previous = nullptr;
};

namespace {

constexpr std::size_t pages_per_huge_page = huge_page_size / page_size;

// A heap of this many pages is large enough that one partly used huge page does not matter.
constexpr std::size_t huge_heap_pages = 2 * pages_per_huge_page;

std::byte* align_up(void* address, std::size_t alignment) {
  return reinterpret_cast<std::byte*>((reinterpret_cast<std::uintptr_t>(address) + alignment - 1) & ~(alignment - 1));
}

}  // namespace

PagePool::~PagePool() {
  while (groups_ != nullptr) release(groups_);
}

Page* PagePool::take(std::size_t cell_size) {
  if (with_space_ == nullptr && !add_group()) return nullptr;
  PageGroup& group = *with_space_;
  void* memory = group.returned.empty()
                     ? static_cast<void*>(std::exchange(group.untouched, group.untouched + page_size))
                     : group.returned.pop();
  if (++group.pages_in_use == group.page_count) with_space_ = group.next_with_space;
  --free_page_count_;

  auto* page = new (memory) Page;
  page->group = &group;
  page->cell_size = static_cast<std::uint32_t>(cell_size);
  page->cell_count = static_cast<std::uint32_t>((page_size - sizeof(Page)) / cell_size);
  poison(page->first_cell(), page_size - sizeof(Page));
  return page;
}

void PagePool::give_back(Page* page) {
  PageGroup& group = *page->group;
  group.returned.push(page);
  if (group.pages_in_use-- == group.page_count) group.next_with_space = std::exchange(with_space_, &group);
  ++free_page_count_;
}

bool PagePool::trim(std::size_t bytes_to_keep, std::size_t most_groups) {
  for (PageGroup** link = &with_space_; *link != nullptr;) {
    PageGroup* group = *link;
    if (group->pages_in_use > 0 || (free_page_count_ - group->page_count) * page_size < bytes_to_keep) {
      link = &group->next_with_space;
      continue;
    }
    if (most_groups-- == 0) return true;
    *link = group->next_with_space;
    release(group);
  }
  return false;
}

bool PagePool::add_group() {
  // Groups grow with the heap. When the allocator refuses one, a smaller one may still fit.
  const bool is_huge = page_count_ >= huge_heap_pages && allocator_.is_system();
  const std::size_t preferred = is_huge ? 4 * pages_per_huge_page : std::clamp<std::size_t>(page_count_, 8, 64);
  for (std::size_t page_count = preferred; page_count > 0; page_count /= 2) {
    const std::size_t alignment = is_huge && page_count == preferred ? huge_page_size : page_size;
    const std::size_t block_size = sizeof(PageGroup) + alignment + page_count * page_size;
    void* block = allocator_.allocate(block_size);
    if (block == nullptr) continue;

    auto* group = new (block) PageGroup{.block_size = block_size, .page_count = page_count, .next = groups_};
    group->untouched = align_up(group + 1, alignment);
    if (alignment == huge_page_size) prefer_huge_pages(group->untouched, page_count * page_size);
    if (groups_ != nullptr) groups_->previous = group;
    groups_ = with_space_ = group;
    page_count_ += page_count;
    free_page_count_ += page_count;
    return true;
  }
  return false;
}

void PagePool::release(PageGroup* group) {
  (group->previous != nullptr ? group->previous->next : groups_) = group->next;
  if (group->next != nullptr) group->next->previous = group->previous;
  page_count_ -= group->page_count;
  free_page_count_ -= group->page_count - group->pages_in_use;
  unpoison(group, group->block_size);
  allocator_.release(group, group->block_size);
}

}  // namespace perigee
