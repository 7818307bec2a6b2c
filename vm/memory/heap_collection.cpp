// The heap's side that the collector uses: the barrier's slow path, the change of colors, and sweeping.
#include <algorithm>

#include "vm/memory/heap.h"
#include "vm/memory/poison.h"

namespace perigee {
namespace {

constexpr std::uint8_t both_colors = 3;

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

void Heap::remember(Object& owner, Object* target) noexcept {
  if (owner.barrier == Barrier::mark_target && marks_in_force_ && is_marked(&owner)) {
    if (!is_marked(target)) mark_and_queue(target);
  } else {
    retrace(owner);
  }
}

void Heap::retrace(Object& owner) noexcept {
  owner.barrier = Barrier::none;
  // An object stays armed from the previous cycle until this one reaches it.
  if (marks_in_force_ && is_marked(&owner) && !to_retrace.try_push(&owner)) defer(&owner);
}

void Heap::pin(Object* leaf) {
  constexpr std::size_t most_pinned_bytes = std::size_t{16} * 1024;
  if (leaf->color == both_colors || leaf->is_large || pinned_bytes_ >= most_pinned_bytes) return;
  Page& page = Page::containing(leaf);
  auto found = std::ranges::find(pinned_, &page, &PinnedCells::page);
  if (found == pinned_.end()) found = pinned_.insert(found, {&page, {}});
  found->cells.set(Page::granule_of(leaf));
  pinned_bytes_ += Page::size_of_cell(leaf);
  if (marks_in_force_ && !is_marked(leaf)) mark(leaf);
  leaf->color = both_colors;
}

void Heap::mark_large(const void* memory) {
  LargeBlock* block = block_of(memory);
  if (block->color == color_) return;
  block->color = color_;
  marked_bytes_ += block->size;
}

void Heap::defer(Object* object) {
  has_deferred_ = true;
  if (object->is_large) {
    block_of(object)->is_deferred = true;
  } else {
    Page::containing(object).deferred.set(Page::granule_of(object));
  }
}

bool Heap::trace_deferred(const std::function<void(Object*)>& trace) {
  if (!std::exchange(has_deferred_, false)) return false;
  for (LargeBlock* block = large_blocks_; block != nullptr; block = block->next) {
    if (std::exchange(block->is_deferred, false)) trace(reinterpret_cast<Object*>(block + 1));
  }
  for (const SizeClass& pages : classes_) {
    for (const PageList* list : pages.lists()) {
      for (Page* page = list->first(); page != nullptr; page = page->next) {
        for (std::size_t granule = 0; (granule = page->deferred.next_set(granule)) < granules_per_page;) {
          page->deferred.reset(granule);
          trace(reinterpret_cast<Object*>(page->address_of(granule)));
        }
      }
    }
  }
  return true;
}

void Heap::begin_full_marking() {
  sweep(unlimited);
  // What the barrier queued for a young collection is unmarked from here on.
  to_trace.clear();
  to_retrace.clear();
  to_slice.clear();
  partly_traced = nullptr;
  trace_deferred([](Object*) {});
  color_ ^= both_colors;
  mark_bitmap_ = &Page::marked;
  marks_in_force_ = true;
  for (const PinnedCells& each : pinned_) each.page->marked = each.cells;
  marked_bytes_ = pinned_bytes_;
}

void Heap::finish_full_marking(bool keep_marks) {
  abandon_free_runs();
  sweep_large_blocks(false);
  for (SizeClass& pages : classes_) {
    for (PageList* list : {&pages.available, &pages.fragmented, &pages.used, &pages.full})
      pages.unswept.take_all(*list);
    pages.free_bytes = 0;
  }
  fragmented_bytes_ = 0;
  mark_bitmap_ = &Page::live;
  marks_in_force_ = keep_marks;
}

void Heap::revive(Object* object) {
  PageBitmap Page::* const usual_bitmap = std::exchange(mark_bitmap_, &Page::marked);
  mark(object);
  mark_bitmap_ = usual_bitmap;
}

void Heap::finish_young_marking() {
  abandon_free_runs();
  sweep_large_blocks(true);
  for (SizeClass& pages : classes_) {
    while (!pages.used.empty()) file_page(pages, pages.used.pop());
  }
}

void Heap::abandon_free_runs() {
  free_runs.fill({});
  holes_ = reserve_holes_ = {};
  for (SizeClass& pages : classes_) {
    if (pages.used.empty()) pages.borrowed_bytes = 0;
  }
  drop_spare_storage();
  claimed_bytes_ = marked_bytes_;
}

// Without this, what an old table outgrows would stay until the next full collection.
void Heap::drop_spare_storage() {
  for (SpareCell*& first : spare_storage_) {
    for (const SpareCell* cell = std::exchange(first, nullptr); cell != nullptr; cell = cell->next) {
      PageBitmap& marks = Page::containing(cell).*mark_bitmap_;
      if (!marks.test(Page::granule_of(cell))) continue;
      marks.reset(Page::granule_of(cell));
      marked_bytes_ -= Page::size_of_cell(cell);
    }
  }
}

void Heap::sweep_large_blocks(bool young_only) {
  for (LargeBlock* next = large_blocks_; next != nullptr && !(young_only && next->is_old);) {
    LargeBlock* block = std::exchange(next, next->next);
    if (block->color == color_) {
      block->is_old = true;
    } else {
      release(block);
    }
  }
}

bool Heap::sweep(std::size_t most_pages) {
  for (SizeClass& pages : classes_) {
    while (!pages.unswept.empty()) {
      if (most_pages-- == 0) return false;
      sweep_page(pages);
    }
  }
  return true;
}

void Heap::sweep_page(SizeClass& size_class) {
  Page* page = size_class.unswept.pop();
  page->live = std::exchange(page->marked, {});
  file_page(size_class, page);
}

void Heap::file_page(SizeClass& size_class, Page* page) {
  if (poisons_free_memory) page->for_each_free_run([](FreeRun run) { poison(run.next, run.size()); });
  const std::size_t capacity = page->end_of_cells() - page->first_cell();
  page->free_bytes = static_cast<std::uint16_t>(count_free_bytes(*page));
  if (page->free_bytes == capacity && &size_class != &reserve_pages()) return pool_.give_back(page);
  if (page->free_bytes <= capacity / 4) return size_class.full.push(page);  // so little is not worth finding
  size_class.free_bytes += page->free_bytes;
  if (tolerated_waste == 0 || !is_fragmented(*page)) return size_class.available.push(page);
  size_class.fragmented.push(page);
  fragmented_bytes_ += page->free_bytes;
}

}  // namespace perigee
