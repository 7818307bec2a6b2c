// The heap's side that the program uses: cells, large blocks, storage, and counting what is allocated.
#include <algorithm>

#include "vm/memory/heap.h"
#include "vm/memory/poison.h"
#include "vm/platform/pages.h"

namespace perigee {

[[gnu::flatten]] void* Heap::allocate_from_next_run(std::size_t size_class) {
  if (has_room(cell_sizes[size_class]) && pages.continue_in_page(size_class)) [[likely]]
    return start_run(size_class);
  return allocate_from_next_page(size_class);
}

[[gnu::noinline]] void* Heap::allocate_from_next_page(std::size_t size_class) {
  // Compiled code that is refused a cell leaves the instruction to the interpreter, which does collect.
  bool may_collect = collect_in_emergency != nullptr;
  return collect_if_refused([&] {
    pages.pool.leaves_room = std::exchange(may_collect, false);
    return has_room(cell_sizes[size_class]) && pages.find_free_run(size_class) ? start_run(size_class) : nullptr;
  });
}

// Counts a new free run, and gives its first cell.
void* Heap::start_run(std::size_t size_class) {
  const std::size_t cell_size = cell_sizes[size_class];
  FreeRun& run = free_runs[size_class];
  if (hands_out_single_cells()) [[unlikely]] {
    run.end = run.next + cell_size;
    if (on_allocation) on_allocation(cell_size);
  }
  unpoison(run.next, run.size());
  claim(run.size());
  return take_free_cell(size_class, cell_size);
}

bool Heap::hands_out_single_cells() const { return on_allocation || (poisons_free_memory && should_fail); }

void* Heap::try_resize_block(void* block, std::size_t old_size, std::size_t new_size) noexcept {
  if (new_size > old_size) {
    const std::size_t growth = new_size - old_size;
    if (!has_room(growth) || growth > room_to_hold()) return nullptr;
    watch_resident_size(growth);
  }
  return allocator.function(allocator.context, block, old_size, new_size);
}

// Free pages cannot serve a block, and what malloc keeps of freed blocks serves neither pages nor larger blocks. Only
// the kernel knows how much that is. Giving it back is slow, so it waits until the process has passed the limit.
void Heap::watch_resident_size(std::size_t growth) noexcept {
  unwatched_growth_ += growth;
  if (unwatched_growth_ <= byte_limit / 8 || !allocator.owns_process) return;
  unwatched_growth_ = 0;
  if (platform::resident_size() + growth <= byte_limit + byte_limit / 8) return;
  pages.pool.trim(0, unlimited);
  platform::return_free_memory();
}

void* Heap::allocate_large(std::size_t size) {
  if (size > unlimited / 2) throw std::bad_alloc();
  return add_large_block(collect_if_refused([&] { return try_resize_block(nullptr, 0, sizeof(LargeBlock) + size); }),
                         size);
}

void* Heap::allocate_beyond_limit(std::size_t size) {
  void* object = add_large_block(system_memory().allocate(sizeof(LargeBlock) + size), size);
  LargeBlock::of(object).is_beyond_limit = true;
  return object;
}

void* Heap::add_large_block(void* memory, std::size_t size) {
  LargeBlock& block = large_blocks_.add(memory, size);
  if (on_allocation) on_allocation(size);
  claim(size);
  return &block + 1;
}

void Heap::expect_filling(const void* large) const {
  if (allocator.owns_process && !pages.pool.are_huge_pages_slow())
    platform::prefer_huge_pages(&LargeBlock::of(large), sizeof(LargeBlock) + LargeBlock::of(large).size);
}

void* Heap::resize_large_storage(void* storage, std::size_t new_size) {
  fail_if_told();
  const std::size_t old_size = LargeBlock::of(storage).size;
  void* memory = collect_if_refused([&] {
    return try_resize_block(&LargeBlock::of(storage), sizeof(LargeBlock) + old_size, sizeof(LargeBlock) + new_size);
  });
  auto* block = static_cast<LargeBlock*>(memory);
  large_blocks_.note_resized(*block, new_size);
  if (on_allocation && new_size > old_size) on_allocation(new_size - old_size);
  if (block->color == color_) marked_bytes_ += new_size - old_size;
  claimed_bytes_ -= old_size;
  claim(new_size);
  expect_filling(block + 1);
  return block + 1;
}

void Heap::release_storage(void* storage, std::size_t size) noexcept {
  if (size > largest_cell_size) {
    LargeBlock& block = LargeBlock::of(storage);
    if (block.color == color_) marked_bytes_ -= block.size;
    claimed_bytes_ -= block.size;
    large_blocks_.release(block);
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
  collect_if_refused([&] { return has_room(size); });
}

void Heap::claim(std::size_t size) {
  claimed_bytes_ += size;
  if (is_collection_due() && asks_for_collections_) interrupt_flags.set(InterruptFlags::Reason::collection, true);
}

void Heap::recover_or_throw(Emergency emergency) const {
  if (!allows_emergency_collection || !collect_in_emergency || !collect_in_emergency(emergency)) throw std::bad_alloc();
}

std::size_t Heap::bytes_in_use() const {
  std::size_t bytes = claimed_bytes() + large_blocks_.header_bytes();
  for (const FreeRun& run : free_runs) bytes -= run.size();
  return bytes;
}

// A host that starts to count now has only bytes_in_use() to start from, and must not be told of more than that.
void Heap::replace_allocator(Allocator replacement) {
  if (pages.pool.is_inherited_by(replacement)) {
    std::size_t taken = 0;
    pages.for_each_page([&](const Page& page) { taken += page.group != nullptr ? page.taken_bytes() : 0; });
    pages.pool.hand_over(taken, bytes_in_use() - std::min(bytes_in_use(), bytes_in_blocks()));
  } else {
    pages.pool.take_back_for(replacement);
  }
  allocator = replacement;
}

void Heap::collect_after(std::size_t bytes) {
  threshold_ = bytes > unlimited - claimed_bytes() ? unlimited : claimed_bytes() + bytes;
  ask_for_collections(asks_for_collections_);
}

void Heap::collect_sooner(std::size_t bytes) {
  threshold_ -= std::min(bytes, bytes_until_collection());
  claim(0);
}

void Heap::ask_for_collections(bool asks) {
  asks_for_collections_ = asks;
  interrupt_flags.set(InterruptFlags::Reason::collection, asks && is_collection_due());
}

}  // namespace perigee
