#include "vm/memory/large_blocks.h"

#include <new>
#include <utility>

namespace perigee {

LargeBlocks::~LargeBlocks() {
  while (newest_ != nullptr) release(*newest_);
}

LargeBlock& LargeBlocks::add(void* memory, std::size_t size) {
  auto* block = new (memory) LargeBlock{.next = newest_, .size = size};
  link(*block);
  bytes_ += sizeof(LargeBlock) + size;
  ++count_;
  return *block;
}

void LargeBlocks::note_resized(LargeBlock& block, std::size_t new_size) {
  link(block);
  bytes_ += new_size - std::exchange(block.size, new_size);
}

void LargeBlocks::link(LargeBlock& block) {
  (block.previous != nullptr ? block.previous->next : newest_) = &block;
  if (block.next != nullptr) block.next->previous = &block;
}

void LargeBlocks::release(LargeBlock& block) {
  (block.previous != nullptr ? block.previous->next : newest_) = block.next;
  if (block.next != nullptr) block.next->previous = block.previous;
  bytes_ -= sizeof(LargeBlock) + block.size;
  --count_;
  (block.is_beyond_limit ? Allocator() : allocator_).release(&block, sizeof(LargeBlock) + block.size);
}

void LargeBlocks::sweep(std::uint8_t color, bool young_only) {
  constexpr std::uint8_t old_age = 2;
  for (LargeBlock* next = newest_; next != nullptr && !(young_only && next->age == old_age);) {
    LargeBlock& block = *std::exchange(next, next->next);
    if (block.color == color) {
      block.age = young_only ? block.age + 1 : old_age;
    } else {
      release(block);
    }
  }
}

}  // namespace perigee
