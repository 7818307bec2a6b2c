#include "vm/memory/outside_memory.h"

#include "vm/memory/heap.h"
#include "vm/platform/pages.h"

namespace perigee {

void* OutsideMemory::try_resize(void* block, std::size_t old_size, std::size_t new_size) noexcept {
  void* resized = heap_.try_resize_block(block, old_size, new_size);
  if (resized == nullptr) return nullptr;
  bytes_ += new_size - old_size;
  heap_.claim(0);
  // A block that has grown this far has left its earlier copies behind as holes, which nothing as large will fill.
  constexpr std::size_t huge = std::size_t{32} << 20;
  if (old_size != 0 && old_size < huge && new_size >= huge && heap_.allocator.owns_process)
    platform::return_free_memory();
  return resized;
}

void* OutsideMemory::resize(void* block, std::size_t old_size, std::size_t new_size) {
  const auto attempt = [&] { return try_resize(block, old_size, new_size); };
  void* resized = use_ == Use::program ? heap_.collect_if_refused(attempt) : attempt();
  if (resized == nullptr) throw std::bad_alloc();
  return resized;
}

void OutsideMemory::release(void* block, std::size_t size) noexcept {
  heap_.allocator.release(block, size);
  bytes_ -= size;
}

}  // namespace perigee
