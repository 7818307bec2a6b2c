// The heap's side that the program uses: finding free cells and large blocks, and counting them.
#include <algorithm>

#include "vm/memory/heap.h"
#include "vm/memory/poison.h"

namespace perigee {

Heap::~Heap() {
  while (large_blocks_ != nullptr) release(large_blocks_);
}

void* Heap::allocate_from_next_run(std::size_t size_class) {
  if (!find_free_run(size_class)) {
    recover_or_throw();
    if (!find_free_run(size_class)) throw std::bad_alloc();
  }
  return take_free_cell(size_class, cell_sizes[size_class]);
}

bool Heap::find_free_run(std::size_t size_class) {
  const std::size_t cell_size = cell_sizes[size_class];
  if (!has_room(cell_size)) return false;

  FreeRun& run = free_runs[size_class];
  Page* page = run.end != nullptr ? classes_[size_class].used.first() : nullptr;
  std::byte* start = run.end;
  while (true) {
    if (page != nullptr) {
      std::byte* const end = page->end_of_cells();
      while (start != end && page->live.test(Page::granule_of(start))) start += cell_size;
      if (start != end) {
        run = {start, std::min(end, page->address_of(page->live.next_set(Page::granule_of(start))))};
        if (poisons_free_memory && should_fail) run.end = start + cell_size;
        unpoison(run.next, run.end - run.next);
        claim(run.end - run.next);
        return true;
      }
    }
    page = next_page(size_class);
    if (page == nullptr) return false;
    classes_[size_class].used.push(page);
    start = page->first_cell();
    run = {start, start};
  }
}

Page* Heap::next_page(std::size_t size_class) {
  SizeClass& pages = classes_[size_class];
  // A bounded share of the sweep, so that one allocation does not wade through a heap of full pages.
  for (int swept = 0; swept < 8 && pages.available.empty() && !pages.unswept.empty(); ++swept) sweep_page(pages);
  return pages.available.empty() ? pool_.take(cell_sizes[size_class]) : pages.available.pop();
}

void* Heap::allocate_large(std::size_t size) {
  if (size > unlimited / 2) throw std::bad_alloc();
  const auto attempt = [&] { return has_room(size) ? allocator.allocate(sizeof(LargeBlock) + size) : nullptr; };
  void* memory = attempt();
  if (memory == nullptr) {
    recover_or_throw();
    memory = attempt();
    if (memory == nullptr) throw std::bad_alloc();
  }
  if (allocator.is_system()) prefer_huge_pages(memory, sizeof(LargeBlock) + size);
  auto* block = new (memory) LargeBlock{large_blocks_, nullptr, size, 0, false, false};
  link(block);
  claim(size);
  return block + 1;
}

void* Heap::resize_large_storage(void* storage, std::size_t new_size) {
  fail_if_told();
  const std::size_t old_size = block_of(storage)->size;
  const auto attempt = [&]() -> void* {
    if (new_size > old_size && !has_room(new_size - old_size)) return nullptr;
    return allocator.function(allocator.context, block_of(storage), sizeof(LargeBlock) + old_size,
                              sizeof(LargeBlock) + new_size);
  };
  void* memory = attempt();
  if (memory == nullptr) {
    recover_or_throw();
    memory = attempt();
    if (memory == nullptr) throw std::bad_alloc();
  }
  if (allocator.is_system()) prefer_huge_pages(memory, sizeof(LargeBlock) + new_size);
  auto* block = static_cast<LargeBlock*>(memory);
  link(block);
  block->size = new_size;
  if (block->color == color_) marked_bytes_ += new_size - old_size;
  claimed_bytes_ -= old_size;
  claim(new_size);
  return block + 1;
}

void Heap::link(LargeBlock* block) {
  (block->previous != nullptr ? block->previous->next : large_blocks_) = block;
  if (block->next != nullptr) block->next->previous = block;
}

void Heap::release(LargeBlock* block) {
  (block->previous != nullptr ? block->previous->next : large_blocks_) = block->next;
  if (block->next != nullptr) block->next->previous = block->previous;
  allocator.release(block, sizeof(LargeBlock) + block->size);
}

void Heap::release_storage(void* storage, std::size_t size) noexcept {
  if (size > largest_cell_size) {
    LargeBlock* block = block_of(storage);
    if (block->color == color_) marked_bytes_ -= block->size;
    claimed_bytes_ -= block->size;
    release(block);
  } else {
    const std::size_t size_class = size_class_of(size);
    SpareCell*& first = spare_storage_[size_class];
    first = new (storage) SpareCell{first};
    poison(first + 1, cell_sizes[size_class] - sizeof(SpareCell));
  }
}

void* Heap::take_spare_storage(std::size_t size_class) {
  SpareCell*& first = spare_storage_[size_class];
  unpoison(first, cell_sizes[size_class]);
  return std::exchange(first, first->next);
}

void Heap::require_room(std::size_t size) {
  if (has_room(size)) return;
  recover_or_throw();
  if (!has_room(size)) throw std::bad_alloc();
}

void Heap::claim(std::size_t size) {
  claimed_bytes_ += size;
  if (claimed_bytes() >= threshold_) attention.set(Attention::Reason::collection, true);
}

void Heap::recover_or_throw() const {
  if (!allows_emergency_collection || !collect_in_emergency || !collect_in_emergency()) throw std::bad_alloc();
}

std::size_t Heap::bytes_in_use() const {
  std::size_t bytes = claimed_bytes();
  for (const FreeRun& run : free_runs) bytes -= run.end - run.next;
  return bytes;
}

void Heap::collect_after(std::size_t bytes) {
  threshold_ = bytes > unlimited - claimed_bytes() ? unlimited : claimed_bytes() + bytes;
  attention.set(Attention::Reason::collection, bytes == 0);
}

}  // namespace perigee
