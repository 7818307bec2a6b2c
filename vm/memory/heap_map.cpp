#include "vm/memory/heap_map.h"

namespace perigee {

HeapMap::HeapMap(const Heap& heap) : heap_(heap) {
  for (std::size_t size_class = 0; size_class < size_class_count; ++size_class) {
    const Heap::SizeClass& lists = heap.classes_[size_class];
    for (const PageList* list : lists.lists()) {
      for (Page* page = list->first(); page != nullptr; page = page->next) {
        PageUse use{list == &lists.unswept ? &page->marked : &page->live, page->first_cell()};
        if (list == &lists.used) {
          use.handed_out_end = page == list->first() ? heap.free_runs[size_class].next : page->end_of_cells();
        }
        pages_.emplace(page, use);
      }
    }
    for (const auto* cell = heap.spare_storage_[size_class]; cell != nullptr; cell = cell->next) spare_.insert(cell);
  }
  for (const auto* block = heap.large_blocks_; block != nullptr; block = block->next) large_.insert(block + 1);
}

std::optional<HeapMap::Allocation> HeapMap::find(const void* address) const {
  if (large_.contains(address)) {
    const Heap::LargeBlock& block = *Heap::block_of(address);
    return Allocation{block.size, true, block.color == heap_.color_, block.is_deferred};
  }
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(address) % page_size;
  const auto found = pages_.find(reinterpret_cast<const Page*>(reinterpret_cast<std::uintptr_t>(address) - offset));
  if (found == pages_.end() || spare_.contains(address)) return std::nullopt;

  const auto& [page, use] = *found;
  const std::size_t granule = Page::granule_of(address);
  const bool starts_cell = offset >= sizeof(Page) && (offset - sizeof(Page)) % page->cell_size == 0;
  if (!starts_cell || (address >= use.handed_out_end && !use.survivors->test(granule))) return std::nullopt;
  return Allocation{page->cell_size, false,
                    (use.survivors == &page->marked ? page->marked : page->*heap_.mark_bitmap_).test(granule),
                    page->deferred.test(granule)};
}

}  // namespace perigee
