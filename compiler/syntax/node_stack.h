// The arena of the AST. A function's nodes are released as soon as it is compiled, and the next one reuses the memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>

#include "compiler/support/arena.h"

namespace perigee::front_end {

class NodeStack {
 public:
  struct Mark {
    std::size_t blocks_in_use = 0;
    std::byte* next = nullptr;
    std::byte* end = nullptr;
  };

  explicit NodeStack(Memory& memory) : arena_(memory), blocks_(memory) {}

  // Lives until a mark from before it is released.
  template <typename T, typename... Arguments>
  T* make(Arguments&&... arguments) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) == alignof(void*) && sizeof(T) <= first_block_size);
    if (static_cast<std::size_t>(top_.end - top_.next) < sizeof(T)) [[unlikely]]
      start_next_block();
    return new (std::exchange(top_.next, top_.next + sizeof(T))) T{std::forward<Arguments>(arguments)...};
  }

  [[nodiscard]] Mark mark() const { return top_; }
  void release(Mark mark) { top_ = mark; }

 private:
  static constexpr std::size_t first_block_size = 1000;

  [[gnu::noinline]] void start_next_block() {
    const std::size_t index = top_.blocks_in_use;
    const std::size_t size = first_block_size << std::min<std::size_t>(index * 2, 6);
    if (index == blocks_.size()) blocks_.push_back(static_cast<std::byte*>(arena_.allocate(size)));
    top_ = {index + 1, blocks_[index], blocks_[index] + size};
  }

  Mark top_;
  Arena arena_;
  Buffer<std::byte*> blocks_;
};

}  // namespace perigee::front_end
