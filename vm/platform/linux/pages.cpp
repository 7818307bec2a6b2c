#include "vm/platform/pages.h"

#include <sys/mman.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "vm/platform/posix/mappings.h"

namespace perigee::platform {
namespace {

void* map_aligned(std::size_t size, std::size_t alignment, int flags, int advice) {
  void* start = map_aligned_pages(size, alignment, flags);
  if (start != nullptr) madvise(start, size, advice);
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

void populate_pages(void* start, std::size_t size) {
  constexpr int populate_for_writing = 23;  // the headers of a package's toolchain are older than this advice
  madvise(start, size, populate_for_writing);
}

void discard_pages(void* start, std::size_t size) {
  if (const std::span pages = pages_within(start, size); !pages.empty())
    madvise(pages.data(), pages.size(), MADV_DONTNEED);
}

// The advice covers every page that the block touches. Less would split its mapping, which realloc could then not move.
void prefer_huge_pages(void* block, std::size_t size) {
  if (size < huge_page_size) return;
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(block) % small_page_size();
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
