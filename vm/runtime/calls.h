// Calling Lua values from C++, and waiting for the results. The function and then its arguments are on top of the
// stack, and the results replace them. Any call may collect garbage and move the stack.
#pragma once

#include <initializer_list>

#include "vm/runtime/state.h"

namespace perigee {

inline constexpr int all_results = -1;

struct CallOptions {
  int results = all_results;
  bool is_protected = false;
  std::uint32_t handler = 0;  // the stack index of a message handler, or 0
  CallPurpose purpose = CallPurpose::ordinary;
  // With a continuation, the callee may yield, and the continuation then takes the place of the C++ caller.
  Continuation continuation = {};
};

// Notes a call that the VM is about to make for a native function.
inline void record_call(Thread& thread, int argument_count, const CallOptions& options, bool is_awaited) {
  thread.records.make_room(thread.state, thread);
  CallRecord& record = thread.records.items[thread.records.size++];
  record = {
      .caller_base = thread.index_of(thread.base),
      .callee = thread.index_of(thread.top) - argument_count - 1,
      .handler = options.handler,
      .wanted_results = options.results,
      .is_protected = options.is_protected,
      .is_awaited = is_awaited,
      .purpose = options.purpose,
      .was_in_hook = thread.is_in_hook,
      .blocking_calls = thread.blocking_calls,
      .caller_pc = thread.pc,
      .continuation = options.continuation,
  };
  if (record.blocks_yields()) ++thread.blocking_calls;
  if (thread.is_in_hook && record.purpose == CallPurpose::ordinary) [[unlikely]] {
    const Transfer& hooked = thread.state.transfer;
    if (hooked.thread == &thread && hooked.base == record.caller_base) record.purpose = CallPurpose::hook;
  }
}

// try_call on a thread that is not the running one. Its errors belong to the thread that is.
Status try_call_elsewhere(Thread& thread, int argument_count, const CallOptions& options);

// Returns ok, or:
// - an error of a protected call, with the error value in place of the results;
// - an error of an unprotected call, still pending. The caller passes it on: see Outcome::raise, or
// raise_pending_error;
// - yield. The caller returns Outcome::yield(thread.yield_count) to the VM without touching the stack.
// Throws only if there is no memory to record the call.
inline Status try_call(Thread& thread, int argument_count, const CallOptions& options) {
  if (&thread != thread.state.thread) [[unlikely]]
    return try_call_elsewhere(thread, argument_count, options);
  record_call(thread, argument_count, options, true);
  return thread.state.engine->run_call(thread, thread.top - argument_count - 1);
}

// Unprotected: it raises the callee's error.
void call_function(Thread& thread, int argument_count, int results = all_results);

// Unprotected, for one result. The result is no longer on the stack, and so is not rooted.
Value call_function(Thread& thread, Value function, std::initializer_list<Value> arguments);

// Puts __call metamethods in front of a callee that is not a function; its arguments reach up to `end`, which
// is not above the top. Returns where the function is now, and sets State::open_end to the end of its arguments.
Value* resolve_callee(Thread& thread, Value* callee, Value* end);

// Runs the builtin in protected mode, without arguments, and with `context` as its NativeFunction::foreign. This is how
// a host runs C++ code that may raise errors, which unwind it. An error's value is left on the stack.
Status run_protected(Thread& thread, Builtin body, void* context);

}  // namespace perigee
