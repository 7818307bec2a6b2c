#include "vm/memory/allocator.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

namespace perigee {

void* system_allocate(void* /*context*/, void* block, std::size_t /*old_size*/, std::size_t new_size) {
  if (new_size == 0) {
    std::free(block);
    return nullptr;
  }
  return block == nullptr ? std::malloc(new_size) : std::realloc(block, new_size);
}

// The advice covers every page that the block touches. Less would split its mapping, which realloc could then not move.
void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t size) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t small_page_size = 4096;
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(block) % small_page_size;
  if (size >= huge_page_size) madvise(static_cast<char*>(block) - offset, offset + size, MADV_HUGEPAGE);
#endif
}

}  // namespace perigee
