// After a marking, each page goes to the list that fits its free space.
#include <utility>

#include "vm/memory/page_space.h"
#include "vm/memory/poison.h"

namespace perigee {
namespace {

std::size_t count_free_bytes(Page& page) {
  if (!page.is_mixed()) return (page.cell_count - page.live.count()) * page.cell_size;
  std::size_t bytes = 0;
  page.for_each_free_run([&](FreeRun run) { bytes += run.size(); });
  return bytes;
}

bool is_fragmented(const Page& page) {
  constexpr std::size_t shortest_good_run = 1024;
  return !page.is_mixed() && page.cell_size < shortest_good_run && !page.has_free_runs_of(shortest_good_run);
}

}  // namespace

void PageSpace::sweep_used_pages(bool has_survivors) {
  forget_holes();
  for (SizeClass& pages : classes_) {
    // Only a full collection looks at the full pages again, and survivors may die before that.
    PageList& if_full = has_survivors ? pages.used : pages.full;
    for (PageList used = std::exchange(pages.used, {}); !used.empty();) file_page(pages, used.pop(), if_full);
  }
  pool.settle();
}

void PageSpace::begin_sweep() {
  forget_holes();
  for (SizeClass& pages : classes_) {
    for (PageList* list : {&pages.available, &pages.fragmented, &pages.used, &pages.full})
      pages.unswept.take_all(*list);
    pages.free_bytes = 0;
  }
  fragmented_bytes_ = 0;
}

void PageSpace::forget_holes() {
  holes_ = reserve_holes_ = {};
  for (SizeClass& pages : classes_) {
    if (pages.used.empty()) pages.borrowed_bytes = 0;
  }
}

bool PageSpace::sweep(std::size_t most_pages) {
  for (SizeClass& pages : classes_) {
    while (!pages.unswept.empty()) {
      if (most_pages-- == 0) return false;
      sweep_page(pages);
    }
  }
  return true;
}

void PageSpace::sweep_page(SizeClass& size_class) {
  Page* page = size_class.unswept.pop();
  page->live = std::exchange(page->marked, {});
  file_page(size_class, page, size_class.full);
}

void PageSpace::file_page(SizeClass& size_class, Page* page, PageList& if_full) {
  if (poisons_free_memory) page->for_each_free_run([](FreeRun run) { poison(run.next, run.size()); });
  const std::size_t capacity = page->end_of_cells() - page->first_cell();
  pool.note_free_bytes(*page, count_free_bytes(*page));
  if (page->free_bytes == capacity && &size_class != &reserve_pages()) return pool.give_back(page);
  if (page->free_bytes <= capacity / 4) return if_full.push(page);  // so little is not worth finding
  size_class.free_bytes += page->free_bytes;
  if (tolerated_waste == 0 || !is_fragmented(*page)) return size_class.available.push(page);
  size_class.fragmented.push(page);
  fragmented_bytes_ += page->free_bytes;
}

}  // namespace perigee
