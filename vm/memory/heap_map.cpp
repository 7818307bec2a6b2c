#include "vm/memory/heap_map.h"

namespace perigee {

HeapMap::HeapMap(const Heap& heap) : heap_(heap) {
  for (const PageSpace::SizeClass& lists : heap.pages.classes_) {
    for (const PageList* list : lists.lists()) {
      for (Page* page = list->first(); page != nullptr; page = page->next) {
        pages_.emplace(page, PageUse{list == &lists.unswept ? &page->marked : &page->live, list == &lists.used});
      }
    }
  }
  for (const Holes* holes : {&heap.pages.holes_, &heap.pages.reserve_holes_})
    holes->for_each([this](FreeRun hole) { untouched_.emplace(hole.end, hole.next); });
  for (const FreeRun& run : heap.free_runs) {
    if (run.end == nullptr) continue;
    Page& page = Page::containing(run.end - 1);
    std::byte* const end = page.is_mixed() ? run.end : page.end_of_cells();
    if (run.next != end) untouched_.emplace(end, run.next);
  }
  for (const auto* first : heap.spare_storage_) {
    for (const auto* cell = first; cell != nullptr; cell = cell->next) spare_.insert(cell);
  }
  for (const auto* block = heap.large_blocks_.newest(); block != nullptr; block = block->next) large_.insert(block + 1);
}

std::optional<HeapMap::Allocation> HeapMap::find(const void* address) const {
  if (large_.contains(address)) {
    const LargeBlock& block = LargeBlock::of(address);
    return Allocation{block.size, true, block.color == heap_.color_, block.is_deferred};
  }
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(address) % page_size;
  const auto found = pages_.find(reinterpret_cast<const Page*>(reinterpret_cast<std::uintptr_t>(address) - offset));
  if (found == pages_.end() || spare_.contains(address)) return std::nullopt;

  const auto& [page, use] = *found;
  const std::size_t granule = Page::granule_of(address);
  if (offset < sizeof(Page) || offset % granule_size != 0) return std::nullopt;
  const bool starts_cell =
      page->is_mixed() ? page->borders.test(granule) : (offset - sizeof(Page)) % page->cell_size == 0;
  const auto stretch = untouched_.upper_bound(address);
  const bool is_handed_out =
      use.is_allocated_from && (stretch == untouched_.end() || std::less()(address, stretch->second));
  if (!starts_cell || (!is_handed_out && !use.survivors->test(granule))) return std::nullopt;
  return Allocation{page->size_at(granule), false,
                    (use.survivors == &page->marked ? page->marked : page->*heap_.mark_bitmap_).test(granule),
                    page->deferred.test(granule)};
}

}  // namespace perigee
