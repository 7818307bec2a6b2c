#include "compiler/bytecode/arena.h"

#include <algorithm>

namespace perigee {

Arena::~Arena() {
  while (last_block_ != nullptr) ::operator delete(std::exchange(last_block_, last_block_->previous));
}

void* Arena::allocate_in_new_block(std::size_t size) {
  // Blocks grow with the arena, so a one-line chunk stays small and a large one wastes a bounded share.
  const std::size_t usual_size = std::clamp<std::size_t>(reserved_bytes_ / 2, 480, std::size_t{256} * 1024);
  const std::size_t block_size = std::max(size, usual_size);
  last_block_ = new (::operator new(sizeof(Block) + block_size)) Block{last_block_};
  reserved_bytes_ += sizeof(Block) + block_size;

  auto* start = reinterpret_cast<std::byte*>(last_block_ + 1);
  if (size < usual_size) {
    next_ = start + size;
    end_ = start + block_size;
  }
  return start;
}

}  // namespace perigee
