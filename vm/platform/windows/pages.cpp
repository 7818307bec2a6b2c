// Huge pages need a privilege here and cannot be swapped, so all pages are small.
#include "vm/platform/pages.h"

#include <malloc.h>

#include <cstdint>

#include "vm/platform/executable_memory.h"
#include "vm/platform/windows/win32.h"

// After the system's own header.
#include <psapi.h>

namespace perigee::platform {
namespace {

constexpr std::size_t small_page_size = 4096;

std::size_t distance_to_next(const void* address, std::size_t unit) {
  return (unit - reinterpret_cast<std::uintptr_t>(address) % unit) % unit;
}

void* map_aligned(void* wished, std::size_t size, std::size_t alignment) {
  void* reserved = VirtualAlloc(wished, size + alignment, MEM_RESERVE, PAGE_NOACCESS);
  if (reserved == nullptr) return nullptr;
  char* aligned = static_cast<char*>(reserved) + distance_to_next(reserved, alignment);
  void* start = VirtualAlloc(aligned, size, MEM_COMMIT, PAGE_READWRITE);
  if (start == nullptr) VirtualFree(reserved, 0, MEM_RELEASE);
  return start;
}

MEMORY_BASIC_INFORMATION region_at(const void* address) {
  MEMORY_BASIC_INFORMATION region{};
  VirtualQuery(address, &region, sizeof region);
  return region;
}

bool protect(std::span<std::uint8_t> pages, DWORD protection) {
  DWORD earlier = 0;
  return VirtualProtect(pages.data(), pages.size(), protection, &earlier) != 0;
}

}  // namespace

void* map_huge_pages(std::size_t size) { return map_aligned(nullptr, size, huge_page_size); }

// The system would always pick the same low address, so this leaves the choice to its randomization.
void* map_low_pages(std::size_t /*size*/, std::size_t /*alignment*/) { return nullptr; }

bool is_huge_page_slow(void* /*start*/) { return false; }
void prefer_small_pages(void* /*start*/, std::size_t /*size*/) {}
void prefer_huge_pages(void* /*block*/, std::size_t /*size*/) {}
void populate_pages(void* /*start*/, std::size_t /*size*/) {}

void unmap_huge_pages(void* start, std::size_t size) { unmap_pages(start, size); }

// Addresses can only be given back as they were reserved, so that waits for the last of their pages.
void unmap_pages(void* start, std::size_t size) {
  auto* reserved = static_cast<char*>(region_at(start).AllocationBase);
  VirtualFree(start, size, MEM_DECOMMIT);
  const MEMORY_BASIC_INFORMATION first = region_at(reserved);
  if (first.State == MEM_RESERVE && region_at(reserved + first.RegionSize).AllocationBase != reserved)
    VirtualFree(reserved, 0, MEM_RELEASE);
}

// Unlocking pages that are not locked takes them out of the working set.
void discard_pages(void* start, std::size_t size) {
  const std::size_t lead = distance_to_next(start, small_page_size);
  if (size < lead + small_page_size) return;
  char* first = static_cast<char*>(start) + lead;
  const std::size_t whole = (size - lead) / small_page_size * small_page_size;
  VirtualAlloc(first, whole, MEM_RESET, PAGE_READWRITE);
  VirtualUnlock(first, whole);
}

std::size_t resident_size() {
  PROCESS_MEMORY_COUNTERS counters{};
  const bool is_known = K32GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters) != 0;
  return is_known ? counters.WorkingSetSize : SIZE_MAX / 2;
}

// The system's heap takes no such advice.
void keep_free_memory(std::size_t /*size*/) {}
void return_free_memory() { _heapmin(); }

std::size_t system_page_size() { return small_page_size; }

std::uint8_t* map_code_pages(std::size_t size) {
  return static_cast<std::uint8_t*>(VirtualAlloc(nullptr, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE));
}

bool make_writable(std::span<std::uint8_t> pages) { return protect(pages, PAGE_READWRITE); }
bool make_executable(std::span<std::uint8_t> pages) { return protect(pages, PAGE_EXECUTE_READ); }

void publish_code(std::span<std::uint8_t> code) {
  FlushInstructionCache(GetCurrentProcess(), code.data(), code.size());
}

// `perf` is Linux's.
void name_for_perf(std::span<const std::uint8_t> /*code*/, std::string_view /*name*/) {}

std::uintptr_t interrupted_address(const void* signal_context) {
  return static_cast<const CONTEXT*>(signal_context)->Rip;
}

}  // namespace perigee::platform
