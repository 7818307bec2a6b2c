// A stack of pointers for the collector, which must carry on when memory is short: pushing reports failure and does
// not throw. It is never longer than the heap has objects, so it stays outside the allocator's limit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <span>
#include <utility>

namespace perigee {

template <typename T>
class WorkList {
 public:
  WorkList() = default;
  WorkList(const WorkList&) = delete;
  WorkList& operator=(const WorkList&) = delete;
  ~WorkList() { std::free(static_cast<void*>(first_)); }

  [[nodiscard]] bool empty() const { return end_ == first_; }
  [[nodiscard]] std::size_t size() const { return end_ - first_; }
  [[nodiscard]] std::span<T*> items() const { return {first_, end_}; }

  [[nodiscard]] bool make_room(std::size_t count = 1) { return has_room(count) || grow(count); }

  [[nodiscard]] bool try_push(T* item) {
    if (!make_room()) [[unlikely]]
      return false;
    push_into_room(item);
    return true;
  }

  void push_into_room(T* item) { *end_++ = item; }
  T* pop() { return *--end_; }
  void clear() { end_ = first_; }
  void drop_first(std::size_t count) { end_ = std::shift_left(first_, end_, static_cast<std::ptrdiff_t>(count)); }
  template <typename Predicate>
  void erase_if(Predicate matches) {
    end_ = std::remove_if(first_, end_, matches);
  }
  void swap(WorkList& other) noexcept {
    std::swap(first_, other.first_);
    std::swap(end_, other.end_);
    std::swap(limit_, other.limit_);
  }

  // For an empty list, which may have been very long once.
  void release_if_large() {
    constexpr std::ptrdiff_t largest_kept = 16 * 1024;
    if (!empty() || limit_ - first_ <= largest_kept) return;
    std::free(static_cast<void*>(first_));
    first_ = end_ = limit_ = nullptr;
  }

 private:
  [[nodiscard]] bool has_room(std::size_t count) const { return static_cast<std::size_t>(limit_ - end_) >= count; }

  [[gnu::noinline]] bool grow(std::size_t room) {
    const std::size_t count = size();
    const std::size_t capacity = std::max<std::size_t>(count * 2 + room, 16);
    void* larger = std::realloc(static_cast<void*>(first_), capacity * sizeof(void*));
    if (larger == nullptr) return false;
    first_ = static_cast<T**>(larger);
    end_ = first_ + count;
    limit_ = first_ + capacity;
    return true;
  }

  T** first_ = nullptr;
  T** end_ = nullptr;
  T** limit_ = nullptr;
};

}  // namespace perigee
