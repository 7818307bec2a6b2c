// Memory that comes straight from the kernel, and advice about memory.
#pragma once

#include <cstddef>

namespace perigee::platform {

inline constexpr std::size_t huge_page_size = std::size_t{2} << 20;

// A multiple of huge_page_size, aligned to that, and in huge pages if the kernel has them. Null if there is no memory.
void* map_huge_pages(std::size_t size);
// Small pages below 2 GiB, where an address fits in an x86-64 instruction. The kernel still picks the place at random.
// Null on other processors. unmap_huge_pages gives them back.
void* map_low_pages(std::size_t size, std::size_t alignment);
// Touches the start of a huge mapping. A huge page can take longer than all its small ones would: the kernel may have
// to compact memory for it, or a virtual machine may have to get it back from its host.
bool is_huge_page_slow(void* start);
void prefer_small_pages(void* start, std::size_t size);
// Faults the pages in with one call, which takes half as long as one by one. An old kernel does nothing.
void populate_pages(void* start, std::size_t size);
void unmap_huge_pages(void* start, std::size_t size);
void unmap_pages(void* start, std::size_t size);

// The contents are no longer needed, so the kernel may take the memory back until it is next touched.
void discard_pages(void* start, std::size_t size);

// For a fresh block from malloc that will be filled: fewer page faults and TLB misses, if it is large enough. The
// advice outlasts the block, so it is only for a program that is ours.
void prefer_huge_pages(void* block, std::size_t size);

// The physical memory that the process holds of its own. If that is unknown, more than any limit.
std::size_t resident_size();

// Asks malloc to keep twice this much when blocks are freed, or to give back all that it can.
void keep_free_memory(std::size_t size);
void return_free_memory();

}  // namespace perigee::platform
