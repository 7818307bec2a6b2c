// A block of memory for native code, with a metatable and some Lua values of its own.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "vm/object/space.h"
#include "vm/object/value.h"

namespace perigee {

struct alignas(16) Userdata : Object {
  static constexpr Tag tag = Tag::userdata;

  Userdata(std::size_t byte_count, std::size_t value_count)
      : Object(ObjectKind::userdata), user_value_count(static_cast<std::uint16_t>(value_count)), size(byte_count) {
    std::uninitialized_default_construct(user_values().begin(), user_values().end());
  }

  // Storing into one needs the write barrier.
  [[nodiscard]] std::span<Value> user_values() { return {reinterpret_cast<Value*>(this + 1), user_value_count}; }
  // Aligned to 16 bytes.
  [[nodiscard]] void* data() { return user_values().data() + user_value_count; }

  std::uint16_t user_value_count;
  std::uint16_t c_type = 0;  // this and `c_word` are for the FFI's objects alone: see vm/ffi/data/cdata.h
  Table* metatable = nullptr;
  std::size_t size;
  std::uint64_t c_word = 0;
};

static_assert(sizeof(Userdata) == 32);

inline bool is_cdata(Value value) { return value.is_userdata() && value.as_userdata()->c_type != 0; }

inline Userdata* new_userdata(Space& space, std::size_t size, std::size_t user_value_count) {
  if (size > Heap::unlimited / 2) throw std::bad_alloc();
  return space.make<Userdata>(sizeof(Userdata) + user_value_count * sizeof(Value) + size, size, user_value_count);
}

}  // namespace perigee
