#include "vm/object/thread.h"

#include <algorithm>

namespace perigee {

void Thread::move_stack(Space& space, std::size_t size) {
  auto* moved = static_cast<Value*>(space.allocate_storage(*this, bytes_for(size)));
  const std::size_t kept = std::min(size, stack_size());
  std::uninitialized_copy_n(stack, kept, moved);
  std::uninitialized_default_construct_n(moved + kept, size - kept);
  if (counts_tail_calls) {
    std::uint32_t* kept_counts = std::fill_n(reinterpret_cast<std::uint32_t*>(moved + size), size - kept, 0U);
    if (kept != 0) std::copy_n(&tail_call_count(stack + kept - 1), kept, kept_counts);
  }

  for (Upvalue* upvalue = open_upvalues; upvalue != nullptr; upvalue = upvalue->next_open) {
    upvalue->location = moved + index_of(upvalue->location);
  }
  base = moved + index_of(base);
  top = moved + index_of(top);
  if (stack != nullptr) space.release_storage(stack, stack_bytes());
  stack = moved;
  stack_end = moved + size;
}

Upvalue* Thread::capture(Space& space, Value* slot) {
  Upvalue** place = &open_upvalues;
  while (*place != nullptr && (*place)->location > slot) place = &(*place)->next_open;
  if (*place != nullptr && (*place)->location == slot) return *place;

  return *place = space.make<Upvalue>(sizeof(Upvalue), slot, *place);
}

}  // namespace perigee
