// What is too large for a cell has a block of its own from the allocator, with a header in the place of a page's.
#pragma once

#include <cstddef>
#include <cstdint>

#include "vm/memory/allocator.h"
#include "vm/memory/size_classes.h"

namespace perigee {

struct alignas(granule_size) LargeBlock {
  static LargeBlock& of(const void* contents) { return static_cast<LargeBlock*>(const_cast<void*>(contents))[-1]; }

  LargeBlock* next = nullptr;
  LargeBlock* previous = nullptr;
  std::size_t size = 0;  // of the contents, which follow
  std::uint8_t color = 0;
  std::uint8_t age = 0;  // the collections that it has survived, until it is old for certain
  bool is_deferred = false;
  bool is_beyond_limit = false;
};

class LargeBlocks {
 public:
  explicit LargeBlocks(const Allocator& allocator) : allocator_(allocator) {}
  LargeBlocks(const LargeBlocks&) = delete;
  LargeBlocks& operator=(const LargeBlocks&) = delete;
  ~LargeBlocks();

  // `memory` has room for a header and `size` bytes.
  LargeBlock& add(void* memory, std::size_t size);
  // The allocator has resized a block, and may have moved it.
  void note_resized(LargeBlock& block, std::size_t new_size);
  void release(LargeBlock& block);

  // Releases those that do not have the color.
  void sweep(std::uint8_t color, bool young_only);

  [[nodiscard]] LargeBlock* newest() const { return newest_; }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }  // with their headers
  [[nodiscard]] std::size_t header_bytes() const { return count_ * sizeof(LargeBlock); }

 private:
  void link(LargeBlock& block);

  const Allocator& allocator_;
  LargeBlock* newest_ = nullptr;
  std::size_t bytes_ = 0;
  std::size_t count_ = 0;
};

}  // namespace perigee
