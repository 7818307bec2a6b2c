// Hash tables whose memory comes from a Memory, so that a state's limit bounds what a script can declare.
#pragma once

#include <cstddef>
#include <functional>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "compiler/support/memory.h"

namespace perigee::ffi {

template <typename T>
struct Counted {
  using value_type = T;

  Counted(Memory& source) : memory(&source) {}
  template <typename Other>
  Counted(const Counted<Other>& other) : memory(other.memory) {}

  T* allocate(std::size_t count) { return static_cast<T*>(memory->allocate(count * sizeof(T))); }
  void deallocate(T* items, std::size_t count) { memory->release(static_cast<void*>(items), count * sizeof(T)); }
  friend bool operator==(Counted, Counted) = default;

  Memory* memory;
};

template <typename Key, typename T>
using CountedMap = std::unordered_map<Key, T, std::hash<Key>, std::equal_to<>, Counted<std::pair<const Key, T>>>;

template <typename T, typename Hash = std::hash<T>, typename Equal = std::equal_to<>>
using CountedSet = std::unordered_set<T, Hash, Equal, Counted<T>>;

}  // namespace perigee::ffi
