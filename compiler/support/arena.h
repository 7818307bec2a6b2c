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

#include "compiler/support/buffer.h"

namespace perigee {

class Arena {
 public:
  explicit Arena(Memory& memory = system_memory()) : memory_(memory) {}
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  static constexpr std::size_t aligned(std::size_t size) { return (size + alignment - 1) & ~(alignment - 1); }

  // The memory is aligned for pointers and numbers. Throws std::bad_alloc.
  void* allocate(std::size_t size) {
    size = aligned(size);
    if (size > static_cast<std::size_t>(end_ - next_)) return allocate_in_new_block(size);
    return std::exchange(next_, next_ + size);
  }

  // The next allocations, of that many bytes in all once each is aligned, come from one block of just that size.
  void reserve(std::size_t size);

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

  // Like `copy`, and empties the buffer, whose large blocks are from the arena's Memory. Such a one is handed over
  // instead.
  template <typename T>
  std::span<T> take(Buffer<T>& buffer) {
    if (std::span(buffer).size_bytes() < largest_usual_block) {
      const std::span<T> items = copy<T>(buffer);
      buffer.clear();
      return items;
    }
    auto* block = make<Block>();
    const std::span<T> items = buffer.detach();
    add_block(block, static_cast<void*>(items.data()), items.size_bytes());
    return items;
  }

  [[nodiscard]] Memory& memory() const { return memory_; }
  [[nodiscard]] std::size_t reserved_bytes() const { return reserved_bytes_; }

 private:
  static constexpr std::size_t alignment = 8;
  static constexpr std::size_t largest_usual_block = std::size_t{256} * 1024;

  // It stands at the start of the block that it describes, or in an earlier one.
  struct Block {
    Block* previous;
    void* start;
    std::size_t size;
  };

  void* allocate_in_new_block(std::size_t size);
  std::byte* new_block(std::size_t size);
  void add_block(Block* block, void* start, std::size_t size);

  Memory& memory_;
  std::byte* next_ = nullptr;
  std::byte* end_ = nullptr;
  Block* last_block_ = nullptr;
  std::size_t reserved_bytes_ = 0;
};

}  // namespace perigee
