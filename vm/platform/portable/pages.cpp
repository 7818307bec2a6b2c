// POSIX has pages of one size, and no way to advise malloc.
#include "vm/platform/pages.h"

#include <sys/mman.h>

#include <cstdint>

#include "vm/platform/posix/mappings.h"

namespace perigee::platform {

void* map_huge_pages(std::size_t size) { return map_aligned_pages(size, huge_page_size, 0); }

void* map_low_pages(std::size_t /*size*/, std::size_t /*alignment*/) { return nullptr; }

bool is_huge_page_slow(void* /*start*/) { return false; }

void prefer_small_pages(void* /*start*/, std::size_t /*size*/) {}

void populate_pages(void* /*start*/, std::size_t /*size*/) {}

void discard_pages(void* start, std::size_t size) {
  if (const std::span pages = pages_within(start, size); !pages.empty())
    posix_madvise(pages.data(), pages.size(), POSIX_MADV_DONTNEED);
}

void prefer_huge_pages(void* /*block*/, std::size_t /*size*/) {}

std::size_t resident_size() { return SIZE_MAX / 2; }

void keep_free_memory(std::size_t /*size*/) {}

void return_free_memory() {}

}  // namespace perigee::platform
