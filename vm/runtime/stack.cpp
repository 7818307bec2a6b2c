#include "vm/runtime/stack.h"

#include <algorithm>

#include "vm/runtime/errors.h"
#include "vm/runtime/frames.h"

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

bool has_c_function_from(Thread& thread, std::uint32_t base_index) {
  for (auto frame = Frame::newest(thread); frame && frame->base_index() >= base_index; frame = frame->caller()) {
    if (frame->function().is_native_function() && frame->function().as_native_function()->is_c_function) return true;
  }
  return false;
}

std::size_t promised_size(Thread& thread) {
  if (thread.size_promised_to_calls != 0 && !thread.is_in_hook &&
      !has_c_function_from(thread, thread.lowest_promised_base)) {
    thread.size_promised_to_calls = 0;
  }
  return std::max(thread.size_promised_to_host, thread.size_promised_to_calls);
}

}  // namespace

void promise_room(Thread& thread, std::uint32_t slots) {
  const std::uint32_t base = thread.index_of(thread.base);
  const std::uint32_t size = thread.index_of(thread.top) + slots;
  if (size - base <= largest_frame) return;  // shrinking always leaves that much
  // A host also fills the stacks of threads that are not running.
  if (!thread.has_frames() || &thread != thread.state.thread) {
    thread.size_promised_to_host = std::max(thread.size_promised_to_host, size);
    return;
  }
  thread.lowest_promised_base = thread.size_promised_to_calls == 0 ? base : std::min(thread.lowest_promised_base, base);
  thread.size_promised_to_calls = std::max(thread.size_promised_to_calls, size);
}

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
  raise_runtime_error(*this, {"stack overflow"});
}

void Thread::grow_and_push(Value value) {
  const Rooted pushed(state, value);
  grow(1);
  *top++ = value;
}

void shrink_stack(Thread& thread) noexcept {
  const std::size_t needed = thread.index_of(thread.top) + largest_frame;
  const std::size_t size = std::min(std::max(needed * 2, promised_size(thread)), Thread::largest_stack_size);
  const NoCollection guard(thread.state);  // that would find the stack oversized again, without end
  try {
    if (needed <= size && size < thread.stack_size()) resize(thread, size);
    if (thread.records.capacity > 4 * (thread.records.size + 16)) {
      thread.records.resize(thread.state, thread, 2 * (thread.records.size + 16));
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the larger stack serves as well
  }
}

void make_room_for_c(Thread& thread) noexcept {
  const NoCollection guard(thread.state);
  try {
    try_reserve(thread, stack_size_for_c - 1);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): each push tries again
  }
}

void move_stack_in_place(Thread& thread) {
  try {
    resize(thread, thread.stack_size());
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the program has asked for nothing
  }
}

}  // namespace perigee
