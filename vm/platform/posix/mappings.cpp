#include "vm/platform/posix/mappings.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>

#include "vm/platform/pages.h"

// LeakSanitizer looks for pointers only in the mappings that it is told of. These are null in a process without it.
// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp, readability-identifier-naming)
extern "C" [[gnu::weak, gnu::visibility("default")]] void __lsan_register_root_region(const void* start,
                                                                                      std::size_t size);
extern "C" [[gnu::weak, gnu::visibility("default")]] void __lsan_unregister_root_region(const void* start,
                                                                                        std::size_t size);
// NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp, readability-identifier-naming)

namespace perigee::platform {
namespace {

std::size_t distance_to_next(const void* address, std::size_t unit) {
  return (unit - reinterpret_cast<std::uintptr_t>(address) % unit) % unit;
}

}  // namespace

std::size_t small_page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

void* map_aligned_pages(std::size_t size, std::size_t alignment, int flags) {
  void* mapping = mmap(nullptr, size + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  const std::size_t lead = distance_to_next(mapping, alignment);
  char* start = static_cast<char*>(mapping) + lead;
  if (lead != 0) munmap(mapping, lead);
  munmap(start + size, alignment - lead);
  if (__lsan_register_root_region != nullptr) __lsan_register_root_region(start, size);
  return start;
}

void unmap_huge_pages(void* start, std::size_t size) {
  if (__lsan_unregister_root_region != nullptr) __lsan_unregister_root_region(start, size);
  munmap(start, size);
}

void unmap_pages(void* start, std::size_t size) { munmap(start, size); }

std::span<char> pages_within(void* start, std::size_t size) {
  const std::size_t unit = small_page_size();
  const std::size_t lead = distance_to_next(start, unit);
  if (size < lead + unit) return {};
  return {static_cast<char*>(start) + lead, (size - lead) / unit * unit};
}

}  // namespace perigee::platform
