// Where the compiler's memory comes from. A Lua state passes its own, so that its limit bounds the compiler too.
#pragma once

#include <cstddef>

namespace perigee {

class Memory {
 public:
  // Like realloc, with a null block for a new one. Throws std::bad_alloc, and then leaves the block as it was.
  virtual void* resize(void* block, std::size_t old_size, std::size_t new_size) = 0;
  virtual void release(void* block, std::size_t size) noexcept = 0;

  void* allocate(std::size_t size) { return resize(nullptr, 0, size); }

 protected:
  ~Memory() = default;
};

// malloc and free.
Memory& system_memory();

}  // namespace perigee
