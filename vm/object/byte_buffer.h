// The objects of LuaJIT's string.buffer: a queue of bytes in a userdata. The library is vm/luajit/buffer_library.cpp.
//
// The bytes lie in another object, which a user value keeps alive, so a buffer needs no finalizer. That is a userdata
// of the buffer's own, or a cdata that it may only read, in which case `start` is null and it has no room.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "vm/object/userdata.h"

namespace perigee {

struct ByteBuffer {
  // The userdata's `c_word`, which is 0 in all others that are no cdata.
  static constexpr std::uint64_t mark = 1;

  // The user values. The first is any userdata's environment.
  enum UserValue : std::uint8_t { environment, storage, string_dictionary, metatable_dictionary, user_value_count };

  [[nodiscard]] std::size_t size() const { return write - read; }
  [[nodiscard]] std::size_t room() const { return end - write; }
  [[nodiscard]] std::string_view view() const { return {read, size()}; }

  char* read = nullptr;
  char* write = nullptr;
  char* end = nullptr;
  char* start = nullptr;
};

// Null for other values.
inline ByteBuffer* as_byte_buffer(Value value) {
  if (!value.is_userdata()) return nullptr;
  Userdata& holder = *value.as_userdata();
  return holder.c_type == 0 && holder.c_word == ByteBuffer::mark ? static_cast<ByteBuffer*>(holder.data()) : nullptr;
}

}  // namespace perigee
