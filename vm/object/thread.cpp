#include "vm/object/thread.h"

#include <algorithm>

namespace perigee {

void Thread::move_stack(Space& space, std::size_t size) {
  auto* moved = static_cast<Value*>(space.allocate_storage(*this, size * sizeof(Value)));
  const std::size_t kept = std::min(size, stack_size());
  std::uninitialized_copy_n(stack, kept, moved);
  std::uninitialized_default_construct_n(moved + kept, size - kept);

  for (Upvalue* upvalue = open_upvalues; upvalue != nullptr; upvalue = upvalue->next_open) {
    upvalue->location = moved + index_of(upvalue->location);
  }
  base = moved + index_of(base);
  top = moved + index_of(top);
  if (stack != nullptr) space.release_storage(stack, stack_size() * sizeof(Value));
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
