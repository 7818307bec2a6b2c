#include "vm/luajit/buffer_object.h"

#include <bit>
#include <new>

namespace perigee::luajit {

BufferObject BufferObject::make(State& state) {
  Userdata* holder = new_userdata(state, sizeof(ByteBuffer), ByteBuffer::user_value_count);
  holder->c_word = ByteBuffer::mark;
  new (holder->data()) ByteBuffer();
  return {state, *holder};
}

void BufferObject::reset() const {
  ByteBuffer& own = bytes();
  if (own.start == nullptr) return release_storage();
  own.read = own.write = own.start;
}

void BufferObject::release_storage() const { borrow(Value(), nullptr, 0); }

void BufferObject::borrow(Value owner, char* data, std::size_t size) const {
  set(ByteBuffer::storage, owner);
  bytes() = {.read = data, .write = data + size, .end = data + size};
}

void BufferObject::grow(std::size_t count) const {
  constexpr std::size_t least_capacity = 32;
  ByteBuffer& own = bytes();
  const std::string_view contents = own.view();
  if (count > largest_size - contents.size()) throw std::bad_alloc();
  const std::size_t needed = contents.size() + count;
  const std::size_t capacity = own.start != nullptr ? own.end - own.start : 0;
  // Sliding down must free a good part, or a queue that is nearly full would do it for each write.
  if (needed > capacity || contents.size() > capacity - capacity / 4) {
    const std::size_t wanted = std::max({least_capacity, std::bit_ceil(needed), 2 * capacity});
    Userdata* storage = new_userdata(*state_, std::min(wanted, largest_size), 0);
    own.start = static_cast<char*>(storage->data());
    own.end = own.start + storage->size;
    set(ByteBuffer::storage, storage);
  }
  own.write = own.start == own.read ? own.write : std::ranges::copy(contents, own.start).out;
  own.read = own.start;
}

}  // namespace perigee::luajit
