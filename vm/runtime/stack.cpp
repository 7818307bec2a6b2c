#include "vm/runtime/stack.h"

#include <algorithm>

#include "vm/runtime/errors.h"

namespace perigee {
namespace {

// No frame reaches further than this above its base, and so above the top.
constexpr std::size_t largest_frame = 256 + Function::scratch_registers;
constexpr std::size_t room_for_handler = 2 * largest_frame;

void resize(Thread& thread, std::size_t size) {
  State& state = thread.state;
  thread.move_stack(state, size);
  if (state.thread == &thread) state.stack_limit = thread.stack_end;
}

}  // namespace

bool try_reserve(Thread& thread, std::uint64_t slots) {
  if (slots <= static_cast<std::size_t>(thread.stack_end - thread.top)) return true;
  const std::size_t used = thread.top - thread.stack;
  if (slots > Thread::largest_stack_size || used + slots > Thread::largest_stack_size) return false;
  resize(thread, std::clamp<std::size_t>(thread.stack_size() * 2, used + slots, Thread::largest_stack_size));
  return true;
}

void Thread::grow(std::size_t slots) {
  if (try_reserve(*this, slots)) return;
  if (has_overflowed(*this)) raise(state, state.handler_error_message, Status::handler_error);
  resize(*this, largest_stack_size + room_for_handler);
  raise_runtime_error(*this, "stack overflow");
}

void Thread::grow_and_push(Value value) {
  const Rooted pushed(state, value);
  grow(1);
  *top++ = value;
}

void shrink_stack(Thread& thread) noexcept {
  const std::size_t needed = thread.index_of(thread.top) + largest_frame;
  const std::size_t size = std::min(needed * 2, Thread::largest_stack_size);
  try {
    if (needed <= size && size < thread.stack_size()) resize(thread, size);
    if (thread.records.capacity > 4 * (thread.records.size + 16)) {
      thread.records.resize(thread.state, thread, 2 * (thread.records.size + 16));
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the larger stack serves as well
  }
}

void move_stack_in_place(Thread& thread) { resize(thread, thread.stack_size()); }

}  // namespace perigee
