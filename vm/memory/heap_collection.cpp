// The heap's side that the collector uses: the barrier's slow path, and the changes of marks.
#include <algorithm>

#include "vm/memory/heap.h"

namespace perigee {

void Heap::remember(Object& owner, Object* target) noexcept {
  if (owner.barrier != Barrier::mark_target || !marks_in_force_ || !is_marked(&owner)) return retrace(owner);
  if (is_marked(target)) return;
  // Between young collections, marking the target makes it old, even if it is overwritten at once.
  ages_survivors&& mark_bitmap_ == &Page::live ? retrace(owner) : mark_and_queue(target);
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
  LargeBlock& block = LargeBlock::of(memory);
  if (std::exchange(block.color, color_) != color_) marked_bytes_ += block.size;
}

void Heap::unmark_memory(const void* memory, bool is_large) {
  if (is_large) {
    LargeBlock& block = LargeBlock::of(memory);
    if (std::exchange(block.color, 0) == color_) marked_bytes_ -= block.size;
  } else if (PageBitmap& marks = Page::containing(memory).*mark_bitmap_; marks.test(Page::granule_of(memory))) {
    marks.reset(Page::granule_of(memory));
    marked_bytes_ -= Page::size_of_cell(memory);
  }
}

bool Heap::unmark_survivor(const Object* survivor) {
  if (!is_marked(survivor)) {
    unmark_memory(survivor, survivor->is_large);
    return true;
  }
  if (!survivor->is_large) marked_bytes_ -= Page::size_of_cell(survivor);  // its second marking counted it again
  return false;
}

void Heap::defer(Object* object) {
  has_deferred_ = true;
  if (object->is_large) {
    LargeBlock::of(object).is_deferred = true;
  } else {
    Page::containing(object).deferred.set(Page::granule_of(object));
  }
}

bool Heap::trace_deferred(const std::function<void(Object*)>& trace) {
  if (!std::exchange(has_deferred_, false)) return false;
  for (LargeBlock* block = large_blocks_.newest(); block != nullptr; block = block->next) {
    if (std::exchange(block->is_deferred, false)) trace(reinterpret_cast<Object*>(block + 1));
  }
  pages.for_each_page([&](Page& page) {
    for (std::size_t granule = 0; (granule = page.deferred.next_set(granule)) < granules_per_page;) {
      page.deferred.reset(granule);
      trace(reinterpret_cast<Object*>(page.address_of(granule)));
    }
  });
  return true;
}

void Heap::begin_full_marking() {
  pages.sweep(unlimited);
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
  large_blocks_.sweep(color_, false);
  pages.begin_sweep();
  mark_bitmap_ = &Page::live;
  marks_in_force_ = keep_marks;
}

void Heap::revive(Object* object) {
  PageBitmap Page::* const usual_bitmap = std::exchange(mark_bitmap_, &Page::marked);
  mark(object);
  mark_bitmap_ = usual_bitmap;
}

void Heap::finish_young_marking(bool has_survivors) {
  abandon_free_runs();
  large_blocks_.sweep(color_, true);
  pages.sweep_used_pages(has_survivors);
}

void Heap::abandon_free_runs() {
  free_runs.fill({});
  // Without this, what an old table outgrows would stay until the next full collection.
  for (SpareCell*& first : spare_storage_) {
    for (const SpareCell* cell = std::exchange(first, nullptr); cell != nullptr; cell = cell->next)
      unmark_memory(cell, false);
  }
  claimed_bytes_ = marked_bytes_;
}

}  // namespace perigee
