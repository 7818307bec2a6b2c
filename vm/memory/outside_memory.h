// Memory that a state holds beside its heap: chunks, text that is being built, compiled code. It comes from the same
// allocator and is under the same limit, so that a host's limit bounds whatever a script can make large.
#pragma once

#include <cstddef>
#include <cstdint>

#include "compiler/support/memory.h"

namespace perigee {

class Heap;

class OutsideMemory final : public Memory {
 public:
  enum class Use : std::uint8_t {
    program,  // it counts as allocation does, and a refusal brings an emergency collection
    engine,   // the program does not see it, and can do without it
  };

  OutsideMemory(Heap& heap, Use use) : heap_(heap), use_(use) {}

  void* resize(void* block, std::size_t old_size, std::size_t new_size) override;
  void release(void* block, std::size_t size) noexcept override;

  // Null if there is no memory. It never collects.
  void* try_resize(void* block, std::size_t old_size, std::size_t new_size) noexcept;

  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  Heap& heap_;
  Use use_;
  std::size_t bytes_ = 0;
};

}  // namespace perigee
