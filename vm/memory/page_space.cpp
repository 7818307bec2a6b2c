// Where a size class gets its next run of free cells. It prefers what is fastest among the places that cost no more
// memory, and takes what it can get when it is refused more.
#include "vm/memory/page_space.h"

#include <algorithm>
#include <cstdlib>
#include <ranges>

#include "vm/memory/heap.h"
#include "vm/memory/poison.h"
#include "vm/platform/c_runtime.h"

namespace perigee {
namespace {

// A page for each size would be most of a small state. So a class takes this much from mixed pages, in runs that start
// short, before it takes an empty page for itself. It starts over after each collection before which it had none.
constexpr std::size_t most_borrowed_bytes = page_size / 2;
constexpr std::size_t first_borrowed_run = 256;

// A smaller heap has too little garbage to make up for a shortage.
constexpr std::size_t least_heap_with_reserve = std::size_t{1} << 20;

// These bound the work of one allocation.
constexpr int most_swept_pages = 16;
constexpr int most_tried_pages = 4;

// For each size class, the granules at which a page's cells start.
constexpr auto cell_starts = [] {
  std::array<PageBitmap, size_class_count> starts{};
  for (std::size_t size_class = 0; size_class < size_class_count; ++size_class) {
    const std::size_t size = cell_sizes[size_class];
    for (std::size_t start = sizeof(Page); start + size <= page_size; start += size)
      starts[size_class].set(start / granule_size);
  }
  return starts;
}();

// The first run of free cells from that granule on, or an empty one.
FreeRun free_run_in(Page& page, std::size_t size_class, std::size_t granule) {
  granule = cell_starts[size_class].next_set(granule, page.live);
  if (granule == granules_per_page) return {};
  return {page.address_of(granule), std::min(page.end_of_cells(), page.address_of(page.live.next_set(granule)))};
}

}  // namespace

bool PageSpace::continue_in_page(std::size_t size_class) {
  FreeRun& run = heap_.free_runs[size_class];
  if (run.end == nullptr) return false;
  Page& page = Page::containing(run.end - 1);
  run = page.is_mixed() ? FreeRun() : free_run_in(page, size_class, (run.end - page.address_of(0)) / granule_size);
  return run.end != nullptr;
}

bool PageSpace::find_free_run(std::size_t size_class) {
  // The reserve comes from malloc. Where the heap does too, its first page has to be taken before malloc refuses.
  if (reserve_.empty() && heap_.bytes_held() > least_heap_with_reserve && heap_.allocator.is_system() &&
      start_in_reserve(size_class)) {
    return true;
  }
  SizeClass& pages = classes_[size_class];
  const std::size_t cell_size = cell_sizes[size_class];
  const auto start_fragmented_page = [&] { return start_page(size_class, take_page(pages, pages.fragmented)); };
  if (start_page(size_class, take_available_page(pages))) return true;
  if (fragmented_bytes_ > tolerated_waste && start_fragmented_page()) return true;

  const bool borrows = pages.borrowed_bytes < most_borrowed_bytes;
  const bool would_grow = !pool.is_next_page_resident();
  if ((borrows || would_grow) && start_in_mixed_pages(size_class)) return true;
  if (would_grow && start_in_idle_page(size_class)) return true;
  if (borrows ? start_mixed_page(size_class, take_empty_page(mixed_cell_size))
              : start_page(size_class, take_empty_page(cell_size))) {
    return true;
  }
  return start_fragmented_page() || start_in_any_page(size_class) || (may_use_reserve && start_in_reserve(size_class));
}

// The page has a free cell, or is null.
bool PageSpace::start_page(std::size_t size_class, Page* page) {
  if (page == nullptr) return false;
  classes_[size_class].used.push(page);
  heap_.free_runs[size_class] = free_run_in(*page, size_class, 0);
  return true;
}

bool PageSpace::start_hole(std::size_t size_class) {
  std::size_t& borrowed = classes_[size_class].borrowed_bytes;
  const FreeRun run =
      holes_.take(size_class, heap_.hands_out_single_cells() ? 0 : std::max(borrowed, first_borrowed_run));
  heap_.free_runs[size_class] = run;
  borrowed += run.size();
  return run.end != nullptr;
}

// Offers the page's free space to all classes. It may be null.
bool PageSpace::start_mixed_page(std::size_t size_class, Page* page) {
  if (page == nullptr) return false;
  if (!page->is_mixed()) page->become_mixed();
  mixed_pages().used.push(page);
  page->for_each_free_run([this](FreeRun run) { holes_.add(run); });
  return start_hole(size_class);
}

bool PageSpace::start_in_mixed_pages(std::size_t size_class) {
  if (start_hole(size_class)) return true;
  for (int tried = 0; tried < most_tried_pages; ++tried) {
    if (start_mixed_page(size_class, take_available_page(mixed_pages()))) return true;
  }
  return false;
}

// If the other classes have more free cells than the program will allocate before the next collection, some of their
// pages are idle. A class with a large share gives one up.
bool PageSpace::start_in_idle_page(std::size_t size_class) {
  const std::span owners = std::span(classes_).first(size_class_count);
  std::size_t free_bytes = 0;
  for (const SizeClass& owner : owners) free_bytes += owner.free_bytes;
  if (free_bytes <= tolerated_waste || free_bytes - tolerated_waste <= heap_.bytes_until_collection()) return false;

  for (SizeClass& owner : owners) {
    if (owner.free_bytes < free_bytes / 8) continue;
    for (PageList* list : {&owner.available, &owner.fragmented}) {
      for (int tried = 0; tried < most_tried_pages && !list->empty(); ++tried) {
        if (!list->first()->has_free_runs_of(cell_sizes[size_class])) {
          list->rotate();
        } else if (start_mixed_page(size_class, take_page(owner, *list))) {
          return true;
        }
      }
    }
  }
  return false;
}

// The last resort before an emergency collection. It goes through each page once between two collections.
bool PageSpace::start_in_any_page(std::size_t size_class) {
  if (start_hole(size_class)) return true;
  if (!is_sweep_held) {
    sweep(Heap::unlimited);
    if (pool.is_next_page_resident() && start_mixed_page(size_class, take_empty_page(mixed_cell_size))) return true;
  }
  const std::span owners = std::span(classes_).first(size_class_count + 1);
  for (SizeClass& owner : owners | std::views::reverse) {
    for (PageList* list : {&owner.available, &owner.fragmented}) {
      while (Page* page = take_page(owner, *list)) {
        if (start_mixed_page(size_class, page)) return true;
      }
    }
  }
  for (SizeClass& owner : owners) {
    while (!owner.full.empty()) {
      Page* page = owner.full.pop();
      if (page->free_bytes == 0 || !pool.open(*page)) {
        owner.used.push(page);
      } else if (start_mixed_page(size_class, page)) {
        return true;
      }
    }
  }
  return false;
}

// One cell at a time, so that none is left for an allocation that has to respect the limit.
bool PageSpace::start_in_reserve(std::size_t size_class) {
  constexpr std::size_t most_reserve_pages = 4;
  while ((heap_.free_runs[size_class] = reserve_holes_.take(size_class, 0)).end == nullptr) {
    Page* page = take_available_page(reserve_pages());
    if (page == nullptr) {
      if (reserve_.size() == most_reserve_pages) return false;
      reserve_.reserve(most_reserve_pages);
      void* memory = platform::allocate_aligned(page_size, page_size);
      if (memory == nullptr) return false;
      page = reserve_.emplace_back(new (memory) Page, platform::free_aligned).get();
    }
    reserve_pages().used.push(page);
    page->for_each_free_run([this](FreeRun run) { reserve_holes_.add(run); });
  }
  return true;
}

// From the available or the fragmented ones. Null if there is none, or if it may not be filled.
Page* PageSpace::take_page(SizeClass& pages, PageList& list) {
  if (list.empty()) return nullptr;
  const std::size_t free_bytes = list.first()->free_bytes;
  if (!pool.open(*list.first())) return nullptr;
  pages.free_bytes -= free_bytes;
  if (&list == &pages.fragmented) fragmented_bytes_ -= free_bytes;
  return list.pop();
}

Page* PageSpace::take_available_page(SizeClass& pages) {
  const int most_swept = is_sweep_held ? 0 : most_swept_pages;
  for (int swept = 0; swept < most_swept && pages.available.empty() && !pages.unswept.empty(); ++swept)
    sweep_page(pages);
  return take_page(pages, pages.available);
}

Page* PageSpace::take_empty_page(std::size_t cell_size) {
  // Sparse pages are seldom given back, so they must leave some room for blocks.
  if (!heap_.has_room(page_size) || heap_.room_to_hold() < page_size + heap_.byte_limit / 8) return nullptr;
  if (!pool.is_next_page_resident()) heap_.watch_resident_size(page_size);
  return pool.take(cell_size);
}

}  // namespace perigee
