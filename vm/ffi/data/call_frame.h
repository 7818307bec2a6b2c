// Room for the values of one call, laid out as its Signature says. It may own memory, so errors must unwind it.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>

#include "compiler/support/buffer.h"
#include "vm/ffi/abi/signature.h"

namespace perigee::ffi {

class CallFrame {
 public:
  CallFrame(Memory& memory, const Signature& signature) : large_(memory), frame_size_(signature.frame_size) {
    const std::size_t count = (frame_size_ + signature.pieces.size() * sizeof(void*)) / sizeof(Slot) + 1;
    start_ = reinterpret_cast<std::byte*>(count <= small_.size() ? small_.data() : large_.extend(count));
    std::memset(start_, 0, frame_size_);
  }
  CallFrame(const CallFrame&) = delete;
  CallFrame& operator=(const CallFrame&) = delete;

  [[nodiscard]] std::byte* start() const { return start_; }
  [[nodiscard]] void** pointers() const { return reinterpret_cast<void**>(start_ + frame_size_); }

 private:
  struct alignas(Signature::slot_alignment) Slot {
    std::array<std::byte, Signature::slot_alignment> bytes;
  };

  std::array<Slot, 20> small_;
  Buffer<Slot> large_;
  std::size_t frame_size_;
  std::byte* start_;
};

}  // namespace perigee::ffi
