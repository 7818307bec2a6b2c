// A bump allocator for objects that die together and need no destructor: the parts of a chunk, the nodes of an AST.
#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

namespace perigee {

class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  // The memory is aligned for pointers and numbers. Throws std::bad_alloc.
  void* allocate(std::size_t size) {
    size = (size + alignment - 1) & ~(alignment - 1);
    if (size > static_cast<std::size_t>(end_ - next_)) return allocate_in_new_block(size);
    return std::exchange(next_, next_ + size);
  }

  template <typename T, typename... Arguments>
  T* make(Arguments&&... arguments) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignment);
    return new (allocate(sizeof(T))) T{std::forward<Arguments>(arguments)...};
  }

  template <typename T>
  std::span<T> make_array(std::size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignment);
    T* items = static_cast<T*>(allocate(count * sizeof(T)));
    std::uninitialized_value_construct_n(items, count);
    return {items, count};
  }

  template <typename T>
  std::span<T> copy(std::span<const T> items) {
    static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= alignment);
    if (items.empty()) return {};
    return {static_cast<T*>(std::memcpy(allocate(items.size_bytes()), items.data(), items.size_bytes())), items.size()};
  }

  // A zero byte follows the copy, so the C API can hand it out.
  std::string_view copy(std::string_view text) {
    char* characters = static_cast<char*>(allocate(text.size() + 1));
    characters[text.copy(characters, text.size())] = '\0';
    return {characters, text.size()};
  }

  [[nodiscard]] std::size_t reserved_bytes() const { return reserved_bytes_; }

 private:
  static constexpr std::size_t alignment = 8;
  struct Block {
    Block* previous;
  };

  void* allocate_in_new_block(std::size_t size);

  std::byte* next_ = nullptr;
  std::byte* end_ = nullptr;
  Block* last_block_ = nullptr;
  std::size_t reserved_bytes_ = 0;
};

}  // namespace perigee
