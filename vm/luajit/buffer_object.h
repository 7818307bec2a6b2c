// A buffer of string.buffer together with its userdata: growing it, and writing to it.
#pragma once

#include <algorithm>

#include "vm/object/byte_buffer.h"
#include "vm/runtime/state.h"

namespace perigee::luajit {

class BufferObject {
 public:
  static constexpr std::size_t largest_size = 0x7fff'ff00;

  // An empty one, without a metatable.
  static BufferObject make(State& state);

  BufferObject(State& state, Userdata& holder) : state_(&state), holder_(&holder) {}

  [[nodiscard]] State& state() const { return *state_; }
  [[nodiscard]] Value value() const { return holder_; }
  [[nodiscard]] ByteBuffer& bytes() const { return *static_cast<ByteBuffer*>(holder_->data()); }

  [[nodiscard]] Value get(ByteBuffer::UserValue which) const { return holder_->user_values()[which]; }
  void set(ByteBuffer::UserValue which, Value value) const {
    holder_->user_values()[which] = value;
    state_->write_barrier(*holder_, value);
  }

  // Makes room for so many more bytes, which may move the others.
  void reserve(std::size_t count) const {
    if (count > bytes().room()) grow(count);
  }

  // The text is not in this buffer.
  void append(std::string_view text) const {
    reserve(text.size());
    bytes().write = std::ranges::copy(text, bytes().write).out;
  }

  // Makes it empty. It keeps its own storage, and lets go of borrowed bytes.
  void reset() const;
  void release_storage() const;
  // Makes these bytes its contents without copying them. `owner` keeps them alive.
  void borrow(Value owner, char* data, std::size_t size) const;

 private:
  void grow(std::size_t count) const;

  State* state_;
  Userdata* holder_;
};

}  // namespace perigee::luajit
