#include "vm/platform/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

// LeakSanitizer looks for pointers only in the mappings that it is told of. These are null in a process without it.
// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp, readability-identifier-naming)
extern "C" [[gnu::weak, gnu::visibility("default")]] void __lsan_register_root_region(const void* start,
                                                                                      std::size_t size);
extern "C" [[gnu::weak, gnu::visibility("default")]] void __lsan_unregister_root_region(const void* start,
                                                                                        std::size_t size);
// NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp, readability-identifier-naming)

namespace perigee::platform {
namespace {

std::size_t offset_in(const void* address, std::size_t unit) {
  return reinterpret_cast<std::uintptr_t>(address) % unit;
}

std::size_t distance_to_next(const void* address, std::size_t unit) { return (unit - offset_in(address, unit)) % unit; }

std::size_t small_page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

void* map_aligned(std::size_t size, std::size_t alignment, int flags, int advice) {
  void* mapping = mmap(nullptr, size + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  const std::size_t lead = distance_to_next(mapping, alignment);
  char* start = static_cast<char*>(mapping) + lead;
  if (lead != 0) munmap(mapping, lead);
  munmap(start + size, alignment - lead);
  madvise(start, size, advice);
  if (__lsan_register_root_region != nullptr) __lsan_register_root_region(start, size);
  return start;
}

}  // namespace

void* map_huge_pages(std::size_t size) { return map_aligned(size, huge_page_size, 0, MADV_HUGEPAGE); }

void* map_low_pages([[maybe_unused]] std::size_t size, [[maybe_unused]] std::size_t alignment) {
#ifdef MAP_32BIT
  return map_aligned(size, alignment, MAP_32BIT, MADV_NOHUGEPAGE);
#else
  return nullptr;
#endif
}

bool is_huge_page_slow(void* start) {
  constexpr std::chrono::milliseconds time_for_small_pages{2};
  const auto before = std::chrono::steady_clock::now();
  *static_cast<volatile char*>(start) = 0;
  return std::chrono::steady_clock::now() - before > time_for_small_pages;
}

void prefer_small_pages(void* start, std::size_t size) { madvise(start, size, MADV_NOHUGEPAGE); }

void populate_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t size) {
#ifdef MADV_POPULATE_WRITE
  madvise(start, size, MADV_POPULATE_WRITE);
#endif
}

void unmap_huge_pages(void* start, std::size_t size) {
  if (__lsan_unregister_root_region != nullptr) __lsan_unregister_root_region(start, size);
  munmap(start, size);
}

void unmap_pages(void* start, std::size_t size) { munmap(start, size); }

void discard_pages(void* start, std::size_t size) {
  const std::size_t unit = small_page_size();
  const std::size_t lead = distance_to_next(start, unit);
  if (size >= lead + unit) madvise(static_cast<char*>(start) + lead, (size - lead) / unit * unit, MADV_DONTNEED);
}

// The advice covers every page that the block touches. Less would split its mapping, which realloc could then not move.
void prefer_huge_pages(void* block, std::size_t size) {
  if (size < huge_page_size) return;
  const std::size_t offset = offset_in(block, small_page_size());
  madvise(static_cast<char*>(block) - offset, offset + size, MADV_HUGEPAGE);
}

std::size_t resident_size() {
  std::size_t resident = 0;
  std::size_t shared = 0;
  std::FILE* file = std::fopen("/proc/self/statm", "re");
  const bool is_known = file != nullptr && std::fscanf(file, "%*s %zu %zu", &resident, &shared) == 2;
  if (file != nullptr) std::fclose(file);
  return is_known ? (resident - shared) * small_page_size() : SIZE_MAX / 2;
}

// glibc gives free memory back as soon as it has 128 KiB of it, unless it has once freed a larger block.
void keep_free_memory(std::size_t size) {
  void* volatile block = std::malloc(size);
  std::free(block);
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace perigee::platform
