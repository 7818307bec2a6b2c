#include "vm/interpreter/unwinding.h"

#include <algorithm>

#include "compiler/dialect/errors.h"
#include "vm/interpreter/builtins.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/coroutines.h"
#include "vm/runtime/closing.h"
#include "vm/runtime/frames.h"
#include "vm/runtime/stack.h"

namespace perigee {
namespace {

template <typename Predicate>
CallRecord* last_record(const Thread& thread, Predicate matches) {
  for (std::uint32_t index = thread.records.size; index-- > 0;) {
    if (matches(thread.records.items[index])) return &thread.records.items[index];
  }
  return nullptr;
}

// The handler runs where the error happened. An error in it calls it again, until the calls nest too deeply.
void run_message_handler(Thread& thread) {
  State& state = thread.state;
  state.error.is_handled = true;
  if (state.error.status != Status::runtime_error) return;
  const CallRecord* catcher = last_record(thread, [](const CallRecord& record) { return record.is_protected; });
  if (catcher == nullptr || catcher->handler == 0) return;

  thread.push(thread.stack[catcher->handler]);
  thread.push(state.error.value);
  if (try_call(thread, 1, {.results = 1}) == Status::ok) state.error = {thread.pop(), Status::runtime_error, true};
}

}  // namespace

void unwind(State& state, Value* /*base*/, Instruction* /*pc*/) {
  Thread& thread = *state.thread;
  if (state.error.status == Status::memory_error) state.collector.forget_native_references();
  const bool is_catchable = !thread.is_closing_itself;
  if (!state.error.is_handled && is_catchable && state.monitor != nullptr) state.monitor->error_raised(thread);
  if (!state.error.is_handled && is_catchable) run_message_handler(thread);
  if (state.error.value.is_nil() && rule::replaces_nil_errors(state.dialect) && is_catchable)
    state.error.value = new_string(state, "<no error object>");

  CallRecord* record = last_record(
      thread, [&](const CallRecord& each) { return (each.is_protected && is_catchable) || each.is_awaited; });
  if (record == nullptr) return fail_coroutine(thread);
  if (!record->is_protected) {
    record->is_awaited = false;
    return stop_with(state, state.error.status);
  }

  Value* level = thread.stack + record->callee;
  thread.records.size = static_cast<std::uint32_t>(record - thread.records.items) + 1;
  thread.close_upvalues(state, level);
  discard_frames(thread, level);
  record->failure = state.error.status;
  *level = std::exchange(state.error, {}).value;
  close_after_error(state, nullptr, nullptr);
}

void close_after_error(State& state, Value* /*base*/, Instruction* /*pc*/) {
  Thread& thread = *state.thread;
  const CallRecord record = thread.records.back();
  restore_caller(thread, record);
  const Value* error = thread.stack + record.callee;

  // The record stays until all is closed, so that it also catches the errors of the closing calls.
  if (thread.has_variables_to_close_from(error)) {
    if (record.blocks_yields()) ++thread.blocking_calls;
    thread.top = thread.stack + thread.to_close.back() + 1;
    const int argument_count = push_closing_call(thread, *error);
    record_call(thread, argument_count, {.results = 0, .purpose = CallPurpose::closing_after_error}, false);
    return enter_function(thread, thread.top - argument_count - 1, thread.top, Link(Link::Kind::recorded));
  }

  --thread.records.size;
  thread.top = thread.stack + record.callee + 1;
  // The caller's dead registers would keep the data that has used up the memory.
  if (record.failure == Status::memory_error) std::fill(thread.top, thread.stack_end, Value());
  if (has_overflowed(thread)) shrink_stack(thread);
  continue_native_caller(thread, record, record.failure);
}

}  // namespace perigee
