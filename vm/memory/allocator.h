// Where a state's memory comes from: a function with the signature of the C API's lua_Alloc.
#pragma once

#include <cstddef>

namespace perigee {

using AllocateFunction = void* (*)(void* context, void* block, std::size_t old_size, std::size_t new_size);

void* system_allocate(void* context, void* block, std::size_t old_size, std::size_t new_size);

inline constexpr std::size_t huge_page_size = std::size_t{2} << 20;

// For a fresh block from malloc or `new`: fewer page faults and TLB misses, if it is large enough. It is only a hint.
void prefer_huge_pages(void* block, std::size_t size);

struct Allocator {
  [[nodiscard]] bool is_system() const { return function == system_allocate; }

  // Null if there is no memory.
  [[nodiscard]] void* allocate(std::size_t size) const { return function(context, nullptr, 0, size); }
  void release(void* block, std::size_t size) const { function(context, block, size, 0); }

  AllocateFunction function = system_allocate;
  void* context = nullptr;
};

}  // namespace perigee
