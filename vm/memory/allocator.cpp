#include "vm/memory/allocator.h"

#include <cstdlib>

namespace perigee {

void* system_allocate(void* /*context*/, void* block, std::size_t /*old_size*/, std::size_t new_size) {
  if (new_size == 0) {
    std::free(block);
    return nullptr;
  }
  return block == nullptr ? std::malloc(new_size) : std::realloc(block, new_size);
}

}  // namespace perigee
