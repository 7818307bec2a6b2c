// Memory for the many short lists of one compilation. The general allocator would take a third of its time.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <map>
#include <type_traits>
#include <vector>

#include "compiler/support/arena.h"

namespace perigee::jit {

class Pool {
 public:
  explicit Pool(Memory& memory) : arena_(memory) {}

  void* allocate(std::size_t size) {
    FreeBlock*& free = free_lists_[class_of(size)];
    return free != nullptr ? std::exchange(free, free->next) : arena_.allocate(std::size_t{1} << class_of(size));
  }

  void release(void* block, std::size_t size) {
    FreeBlock*& free = free_lists_[class_of(size)];
    free = new (block) FreeBlock{free};
  }

  // It lives as long as the pool.
  template <typename T, typename... Arguments>
  T* make(Arguments&&... arguments) {
    return arena_.make<T>(std::forward<Arguments>(arguments)...);
  }

 private:
  struct FreeBlock {
    FreeBlock* next;
  };

  static std::size_t class_of(std::size_t size) { return std::bit_width((size - 1) | (sizeof(FreeBlock) - 1)); }

  Arena arena_;
  std::array<FreeBlock*, 64> free_lists_{};
};

// A container takes its pool along when it is copied, moved or swapped.
template <typename T>
struct InPool {
  // NOLINTBEGIN(readability-identifier-naming): the standard library looks for these names
  using value_type = T;
  using propagate_on_container_copy_assignment = std::true_type;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;
  // NOLINTEND(readability-identifier-naming)

  InPool(Pool& source) : pool(&source) {}
  template <typename Other>
  InPool(const InPool<Other>& other) : pool(other.pool) {}

  T* allocate(std::size_t count) { return static_cast<T*>(pool->allocate(count * sizeof(T))); }
  void deallocate(T* items, std::size_t count) { pool->release(static_cast<void*>(items), count * sizeof(T)); }
  friend bool operator==(InPool, InPool) = default;

  Pool* pool;
};

template <typename T>
using List = std::vector<T, InPool<T>>;

template <typename Key, typename T>
using Map = std::map<Key, T, std::less<Key>, InPool<std::pair<const Key, T>>>;

}  // namespace perigee::jit
