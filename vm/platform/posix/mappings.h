// What the two sources of pages.h, in linux/ and portable/, build on.
#pragma once

#include <cstddef>
#include <span>

namespace perigee::platform {

std::size_t small_page_size();

// Null if there is no memory. `flags` are added to mmap's, and unmap_huge_pages gives the pages back.
void* map_aligned_pages(std::size_t size, std::size_t alignment, int flags);

// The whole pages among those bytes.
std::span<char> pages_within(void* start, std::size_t size);

}  // namespace perigee::platform
