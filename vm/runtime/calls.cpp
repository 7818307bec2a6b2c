#include "vm/runtime/calls.h"

#include <algorithm>

#include "compiler/dialect/execution.h"
#include "vm/runtime/call.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"

namespace perigee {

Status try_call_elsewhere(Thread& thread, int argument_count, const CallOptions& options) {
  State& state = thread.state;
  CallOptions guarded = options;
  guarded.is_protected = true;
  guarded.continuation = {};
  record_call(thread, argument_count, guarded, true);

  const Rooted waiting(state, state.thread);
  state.switch_to(thread);
  const Status status = state.engine->run_call(thread, thread.top - argument_count - 1);
  state.switch_to(*waiting.value.as_thread());
  if (is_error(status) && !options.is_protected) state.error = {thread.pop(), status, false};
  return status;
}

void call_function(Thread& thread, int argument_count, int results) {
  if (try_call(thread, argument_count, {.results = results}) != Status::ok) raise_pending_error(thread.state);
}

Value call_function(Thread& thread, Value function, std::initializer_list<Value> arguments) {
  thread.push(function);
  for (const Value& argument : arguments) thread.push(argument);
  call_function(thread, static_cast<int>(arguments.size()), 1);
  return thread.pop();
}

Value* resolve_callee(Thread& thread, Value* callee, Value* end) {
  State& state = thread.state;
  // The chain is measured first, so that the arguments move only once. A circular one overflows the stack.
  std::size_t length = 0;
  for (Value link = *callee; !link.is_function() && length <= Thread::largest_stack_size; ++length) {
    const Value handler = metamethod_of(state, link, Metamethod::call);
    const bool is_usable = rule::chains_call_metamethods(state.dialect) ? !handler.is_nil() : handler.is_function();
    if (!is_usable) raise_call_error(thread, link);
    if (length != 0 && std::cmp_equal(length, rule::longest_call_chain(state.dialect)))
      raise_runtime_error(thread, {"'__call' chain too long"});
    link = handler;
  }

  const std::uint32_t index = thread.index_of(callee);
  const std::size_t count = end - callee;
  const std::size_t spare = thread.top - end;
  if (length > spare) {
    thread.reserve(length - spare);
    thread.top += length - spare;
  }
  callee = thread.stack + index;
  state.open_end = callee + length + count;
  std::copy_backward(callee, callee + count, state.open_end);
  for (Value* slot = callee + length; slot != callee; --slot) slot[-1] = metamethod_of(state, *slot, Metamethod::call);
  return callee;
}

Status run_protected(Thread& thread, Builtin body, void* context) {
  struct Task {
    Builtin body;
    void* context;
  } task{body, context};
  NativeFunction* function = new_native_function(thread.state, [](Call call) {
    const Unwinding unwinding(call.state());
    const Task own = *static_cast<Task*>(call.function().foreign);
    call.function().foreign = own.context;
    return own.body(call);
  });
  function->foreign = &task;
  thread.push(function);
  return try_call(thread, 0, {.is_protected = true});
}

}  // namespace perigee
