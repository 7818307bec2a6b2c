// A growing array of plain data in a Memory. Unlike a std::vector it grows by realloc, so a large one is neither
// copied nor held twice, and room that it has not used is never touched.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "compiler/support/memory.h"

namespace perigee {

// Whatever adds items may throw std::bad_alloc.
template <typename T>
class Buffer {
  static_assert(std::is_trivially_copy_constructible_v<T> && std::is_trivially_destructible_v<T>);

 public:
  using value_type = T;  // for std::back_inserter

  explicit Buffer(Memory& memory) : memory_(&memory) {}
  Buffer(Memory& memory, std::size_t size) : Buffer(memory) { resize(size); }
  Buffer(Buffer&& other) noexcept : memory_(other.memory_) { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() { release(); }

  [[nodiscard]] Memory& memory() const { return *memory_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

  [[nodiscard]] T* data() { return items_; }
  [[nodiscard]] const T* data() const { return items_; }
  [[nodiscard]] T* begin() { return items_; }
  [[nodiscard]] const T* begin() const { return items_; }
  [[nodiscard]] T* end() { return items_ + size_; }
  [[nodiscard]] const T* end() const { return items_ + size_; }
  T& operator[](std::size_t index) { return items_[index]; }
  const T& operator[](std::size_t index) const { return items_[index]; }
  [[nodiscard]] T& back() { return items_[size_ - 1]; }
  [[nodiscard]] const T& back() const { return items_[size_ - 1]; }

  T& push_back(T item) {
    if (size_ == capacity_) [[unlikely]]
      grow(size_ + 1);
    return *std::construct_at(items_ + size_++, item);
  }

  // `items` are not this buffer's own.
  void append(std::span<const T> items) { std::uninitialized_copy(items.begin(), items.end(), extend(items.size())); }

  // Adds `count` items that the caller must write, and returns the first.
  T* extend(std::size_t count) {
    if (count > capacity_ - size_) grow(size_ + count);
    return items_ + std::exchange(size_, size_ + count);
  }

  void resize(std::size_t size) {
    if (size <= size_) return truncate(size);
    const std::size_t added = size - size_;
    std::uninitialized_value_construct_n(extend(added), added);
  }

  void pop_back() { --size_; }
  void truncate(std::size_t size) { size_ = size; }
  void clear() { size_ = 0; }

  // Empties it, and gives its memory back.
  void release() noexcept {
    if (items_ != nullptr) memory_->release(static_cast<void*>(items_), capacity_ * item_size);
    items_ = nullptr;
    size_ = capacity_ = 0;
  }

  // Empties it, and leaves its items to the caller as a block of exactly their size. There is at least one.
  std::span<T> detach() {
    set_capacity(size_);
    capacity_ = 0;
    return {std::exchange(items_, nullptr), std::exchange(size_, 0)};
  }

 private:
  static constexpr std::size_t item_size = sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer
  static constexpr std::size_t first_capacity = std::max<std::size_t>(256 / item_size, 4);

  void swap(Buffer& other) noexcept {
    std::swap(memory_, other.memory_);
    std::swap(items_, other.items_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  [[gnu::noinline]] void grow(std::size_t needed) { set_capacity(std::max({needed, capacity_ * 2, first_capacity})); }

  void set_capacity(std::size_t capacity) {
    items_ = static_cast<T*>(memory_->resize(static_cast<void*>(items_), capacity_ * item_size, capacity * item_size));
    capacity_ = capacity;
  }

  Memory* memory_;
  T* items_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace perigee
