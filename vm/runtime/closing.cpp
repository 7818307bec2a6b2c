#include "vm/runtime/closing.h"

#include "compiler/dialect/errors.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/stack.h"

namespace perigee {
namespace {

// Closes the highest variable of a thread that is ending. Its error, if any, replaces the one before.
void close_protected(Thread& thread, Status& status, Value& error) {
  const std::uint32_t remaining = thread.to_close.size - 1;
  const Unwinding unwinding(thread.state);
  try {
    const Status result = try_call(thread, push_closing_call(thread, error), {.results = 0, .is_protected = true});
    const bool has_closed_the_rest = thread.is_closing_itself && thread.top[-1].is_nil();
    thread.is_closing_itself = false;
    if (result != Status::ok && !has_closed_the_rest) {
      status = result;
      error = thread.pop();
    }
  } catch (const std::bad_alloc&) {
    status = Status::memory_error;
    error = thread.state.out_of_memory_message;
  } catch (const LuaError&) {
    status = thread.state.error.status;
    error = thread.state.error.value;
  }
  thread.to_close.size = std::min(thread.to_close.size, remaining);
}

}  // namespace

void mark_to_close(Thread& thread, Value* slot) {
  if (!slot->is_truthy()) return;
  if (metamethod_of(thread.state, *slot, Metamethod::close).is_nil()) {
    const std::optional<Frame> frame = Frame::newest(thread);
    const auto variable = frame ? get_local(*frame, static_cast<int>(slot - thread.base) + 1) : std::nullopt;
    raise_runtime_error(thread, {"variable '", variable ? variable->name : "?", "' got a non-closable value"});
  }
  thread.to_close.make_room(thread.state, thread);
  thread.to_close.items[thread.to_close.size++] = thread.index_of(slot);
}

int push_closing_call(Thread& thread, Value error) {
  const Value value = thread.stack[thread.to_close.items[--thread.to_close.size]];
  thread.push(metamethod_of(thread.state, value, Metamethod::close));
  thread.push(value);
  const bool passes_error = !error.is_nil() || !rule::replaces_nil_errors(thread.state.dialect);
  if (passes_error) thread.push(error);
  thread.state.write_barrier(thread);
  return passes_error ? 2 : 1;
}

void close_variables(Thread& thread, std::uint32_t level) {
  thread.close_upvalues(thread.state, thread.stack + level);
  while (thread.has_variables_to_close_from(thread.stack + level)) {
    call_function(thread, push_closing_call(thread, {}), 0);
  }
}

void close_running_coroutine(Thread& coroutine) {
  Status status = Status::ok;
  Rooted error(coroutine.state, {});
  coroutine.close_upvalues(coroutine.state, coroutine.stack);
  while (!coroutine.to_close.empty()) close_protected(coroutine, status, error.value);
  coroutine.is_closing_itself = true;
  raise(coroutine.state, error.value, is_error(status) ? status : Status::runtime_error);
}

Status reset_thread(Thread& thread) {
  State& state = thread.state;
  Status status = is_error(thread.status) ? thread.status : Status::ok;
  Rooted error(state, is_error(status) && thread.top > thread.base ? thread.top[-1] : Value());

  thread.close_upvalues(state, thread.stack);
  discard_frames(thread, thread.stack + 1);
  thread.base = thread.stack + 1;
  thread.records.size = 0;
  thread.status = Status::ok;
  thread.blocking_calls = &thread == state.main_thread ? 1 : 0;
  thread.is_in_hook = thread.has_yielded_in_hook = false;
  while (!thread.to_close.empty()) {
    thread.top = thread.stack + thread.to_close.back() + 1;
    close_protected(thread, status, error.value);
  }

  thread.top = thread.base;
  if (is_error(status)) *thread.top++ = error.value;
  state.write_barrier(thread);
  shrink_stack(thread);
  return status;
}

}  // namespace perigee
