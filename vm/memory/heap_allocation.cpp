// The heap's side that the program uses: finding free cells and large blocks, and counting them.
#include <algorithm>

#include "vm/memory/heap.h"
#include "vm/memory/poison.h"
#include "vm/platform/pages.h"

namespace perigee {
namespace {

// A page for each size would be most of a small state. So a class takes its first cells from one of these.
constexpr std::array<std::size_t, 6> lending_sizes = {32, 48, 128, 320, 896, largest_cell_size};
constexpr std::size_t most_borrowed_bytes = page_size / 2;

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

}  // namespace

Heap::~Heap() {
  while (large_blocks_ != nullptr) release(large_blocks_);
}

void* Heap::allocate_from_next_run(std::size_t size_class) {
  const std::size_t cell_size = cell_sizes[size_class];
  if (std::size_t& borrowed = classes_[size_class].borrowed_bytes; borrowed < most_borrowed_bytes) [[unlikely]] {
    const std::size_t lending_size = *std::ranges::lower_bound(lending_sizes, cell_size);
    borrowed += lending_size;
    if (lending_size != cell_size) return allocate(lending_size);
  }
  return collect_if_refused(
      [&] { return find_free_run(size_class) ? take_free_cell(size_class, cell_size) : nullptr; });
}

bool Heap::find_free_run(std::size_t size_class) {
  const std::size_t cell_size = cell_sizes[size_class];
  if (!has_room(cell_size)) return false;

  FreeRun& run = free_runs[size_class];
  Page* page = run.end != nullptr ? classes_[size_class].used.first() : nullptr;
  std::size_t granule = page != nullptr ? (run.end - page->address_of(0)) / granule_size : granules_per_page;
  while (page == nullptr || (granule = cell_starts[size_class].next_set(granule, page->live)) == granules_per_page) {
    page = next_page(size_class);
    if (page == nullptr) return false;
    classes_[size_class].used.push(page);
    run = {page->first_cell(), page->first_cell()};
    granule = 0;
  }
  run = {page->address_of(granule), std::min(page->end_of_cells(), page->address_of(page->live.next_set(granule)))};
  if (poisons_free_memory && should_fail) run.end = run.next + cell_size;
  unpoison(run.next, run.end - run.next);
  claim(run.end - run.next);
  return true;
}

Page* Heap::next_page(std::size_t size_class) {
  SizeClass& pages = classes_[size_class];
  // A bounded share of the sweep, so that one allocation does not wade through a heap of full pages.
  const int most_swept = is_sweep_held_ ? 0 : 16;
  for (int swept = 0; swept < most_swept && pages.available.empty() && !pages.unswept.empty(); ++swept)
    sweep_page(pages);
  if (!pages.available.empty()) return pages.available.pop();
  if (pages.fragmented.empty() || fragmented_bytes_ <= tolerated_waste) {
    if (Page* page = pool_.take(cell_sizes[size_class]); page != nullptr || pages.fragmented.empty()) return page;
  }
  fragmented_bytes_ -= pages.fragmented.first()->free_bytes;
  return pages.fragmented.pop();
}

void* Heap::try_resize_block(void* block, std::size_t old_size, std::size_t new_size) const noexcept {
  if (new_size > old_size && !has_room(new_size - old_size)) return nullptr;
  return allocator.function(allocator.context, block, old_size, new_size);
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
  std::size_t bytes = claimed_bytes();
  for (const FreeRun& run : free_runs) bytes -= run.end - run.next;
  return bytes;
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
