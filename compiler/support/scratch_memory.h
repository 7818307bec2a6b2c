// Memory for the temporaries of one job. A small job, such as compiling a line, is mostly calls of malloc and free, so
// the first blocks lie in the object itself, and only the rest come from another Memory.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#include "compiler/support/memory.h"

namespace perigee {

class ScratchMemory final : public Memory {
 public:
  explicit ScratchMemory(Memory& overflow) : overflow_(overflow) {}
  ScratchMemory(const ScratchMemory&) = delete;
  ScratchMemory& operator=(const ScratchMemory&) = delete;
  ~ScratchMemory() = default;

  void* resize(void* block, std::size_t old_size, std::size_t new_size) override {
    if (block != nullptr && !owns(block)) return overflow_.resize(block, old_size, new_size);
    const std::size_t room = (new_size + alignment - 1) / alignment * alignment;
    const bool fits = new_size < own_.size() - used_;
    void* resized = fits ? own_.data() + std::exchange(used_, used_ + room) : overflow_.allocate(new_size);
    return block != nullptr ? std::memcpy(resized, block, std::min(old_size, new_size)) : resized;
  }

  void release(void* block, std::size_t size) noexcept override {
    if (!owns(block)) overflow_.release(block, size);
  }

  // A larger block is the other Memory's own, and may outlive this.
  static constexpr std::size_t own_size = std::size_t{12} * 1024;

 private:
  static constexpr std::size_t alignment = alignof(std::max_align_t);

  [[nodiscard]] bool owns(const void* block) const {
    return reinterpret_cast<std::uintptr_t>(block) - reinterpret_cast<std::uintptr_t>(own_.data()) < own_.size();
  }

  Memory& overflow_;
  std::size_t used_ = 0;
  alignas(alignment) std::array<std::byte, own_size> own_;
};

}  // namespace perigee
