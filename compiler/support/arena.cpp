#include "compiler/support/arena.h"

#include <algorithm>

namespace perigee {

Arena::~Arena() {
  while (last_block_ != nullptr) {
    const Block block = *last_block_;
    last_block_ = block.previous;
    memory_.release(block.start, block.size);
  }
}

void Arena::add_block(Block* block, void* start, std::size_t size) {
  last_block_ = new (block) Block{last_block_, start, size};
  reserved_bytes_ += size;
}

std::byte* Arena::new_block(std::size_t size) {
  void* block = memory_.allocate(sizeof(Block) + size);
  add_block(static_cast<Block*>(block), block, sizeof(Block) + size);
  return reinterpret_cast<std::byte*>(last_block_ + 1);
}

void Arena::reserve(std::size_t size) {
  next_ = new_block(size);
  end_ = next_ + size;
}

void* Arena::allocate_in_new_block(std::size_t size) {
  // Blocks grow with the arena, so a one-line chunk stays small and a large one wastes a bounded share.
  const std::size_t usual_size = std::clamp<std::size_t>(reserved_bytes_ / 2, 320, largest_usual_block);
  const std::size_t block_size = std::max(size, usual_size);
  std::byte* start = new_block(block_size);
  if (size < usual_size) {
    next_ = start + size;
    end_ = start + block_size;
  }
  return start;
}

}  // namespace perigee
