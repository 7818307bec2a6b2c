// Where a state's memory comes from: a function with the signature of the C API's lua_Alloc.
#pragma once

#include <cstddef>

namespace perigee {

using AllocateFunction = void* (*)(void* context, void* block, std::size_t old_size, std::size_t new_size);

void* system_allocate(void* context, void* block, std::size_t old_size, std::size_t new_size);

struct Allocator {
  [[nodiscard]] bool is_system() const { return function == system_allocate; }
  [[nodiscard]] bool is_same(const Allocator& other) const {
    return function == other.function && context == other.context;
  }

  // Null if there is no memory.
  [[nodiscard]] void* allocate(std::size_t size) const { return function(context, nullptr, 0, size); }
  void release(void* block, std::size_t size) const { function(context, block, size, 0); }

  AllocateFunction function = system_allocate;
  void* context = nullptr;
  // The state is all that the process is for, so it may tune malloc and advise the kernel about malloc's memory.
  bool owns_process = false;
};

}  // namespace perigee
