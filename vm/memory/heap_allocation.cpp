// The heap's side that the program uses: large blocks, storage, and counting what is allocated.
#include <algorithm>

#include "vm/memory/heap.h"
#include "vm/memory/poison.h"
#include "vm/platform/pages.h"

namespace perigee {

Heap::~Heap() {
  while (large_blocks_ != nullptr) release(large_blocks_);
}

void* Heap::try_resize_block(void* block, std::size_t old_size, std::size_t new_size) noexcept {
  if (new_size > old_size) {
    const std::size_t growth = new_size - old_size;
    if (!may_hold(growth)) return nullptr;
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
  pool_.trim(0, unlimited);
  platform::return_free_memory();
}

void* Heap::allocate_large(std::size_t size) {
  if (size > unlimited / 2) throw std::bad_alloc();
  return add_large_block(collect_if_refused([&] { return try_resize_block(nullptr, 0, sizeof(LargeBlock) + size); }),
                         size);
}

void* Heap::allocate_beyond_limit(std::size_t size) {
  void* object = add_large_block(system_memory().allocate(sizeof(LargeBlock) + size), size);
  block_of(object)->is_beyond_limit = true;
  return object;
}

void* Heap::add_large_block(void* memory, std::size_t size) {
  auto* block = new (memory) LargeBlock{large_blocks_, nullptr, size, 0, false, false, false};
  link(block);
  large_bytes_ += sizeof(LargeBlock) + size;
  ++large_count_;
  if (on_allocation) on_allocation(size);
  claim(size);
  return block + 1;
}

void Heap::expect_filling(const void* large) const {
  if (allocator.owns_process && !pool_.are_huge_pages_slow())
    platform::prefer_huge_pages(block_of(large), sizeof(LargeBlock) + block_of(large)->size);
}

void* Heap::resize_large_storage(void* storage, std::size_t new_size) {
  fail_if_told();
  const std::size_t old_size = block_of(storage)->size;
  void* memory = collect_if_refused([&] {
    return try_resize_block(block_of(storage), sizeof(LargeBlock) + old_size, sizeof(LargeBlock) + new_size);
  });
  auto* block = static_cast<LargeBlock*>(memory);
  link(block);
  block->size = new_size;
  large_bytes_ += new_size - old_size;
  if (on_allocation && new_size > old_size) on_allocation(new_size - old_size);
  if (block->color == color_) marked_bytes_ += new_size - old_size;
  claimed_bytes_ -= old_size;
  claim(new_size);
  expect_filling(block + 1);
  return block + 1;
}

void Heap::link(LargeBlock* block) {
  (block->previous != nullptr ? block->previous->next : large_blocks_) = block;
  if (block->next != nullptr) block->next->previous = block;
}

void Heap::release(LargeBlock* block) {
  (block->previous != nullptr ? block->previous->next : large_blocks_) = block->next;
  if (block->next != nullptr) block->next->previous = block->previous;
  large_bytes_ -= sizeof(LargeBlock) + block->size;
  --large_count_;
  (block->is_beyond_limit ? Allocator() : allocator).release(block, sizeof(LargeBlock) + block->size);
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
  if (is_collection_due() && asks_for_collections_) attention.set(Attention::Reason::collection, true);
}

void Heap::recover_or_throw() const {
  if (!allows_emergency_collection || !collect_in_emergency || !collect_in_emergency()) throw std::bad_alloc();
}

std::size_t Heap::bytes_in_use() const {
  std::size_t bytes = claimed_bytes() + header_bytes();
  for (const FreeRun& run : free_runs) bytes -= run.size();
  return bytes;
}

// A host that starts to count now has only bytes_in_use() to start from, and must not be told of more than that.
void Heap::replace_allocator(Allocator replacement) {
  if (replacement.is_system()) {
    pool_.take_back();
  } else if (allocator.is_system()) {
    pool_.hand_over(bytes_in_use() - std::min(bytes_in_use(), bytes_in_blocks()));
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
  attention.set(Attention::Reason::collection, asks && is_collection_due());
}

}  // namespace perigee
