// Running a native function, and doing what its Outcome asks.
#pragma once

#include "vm/interpreter/dispatch.h"
#include "vm/runtime/call.h"

namespace perigee {

// The entry of every native function that has no shortcut.
void call_builtin(State& state, Value* base, Instruction* pc);

// The native function is the thread's newest frame.
void finish_builtin(Thread& thread, Outcome outcome);

// Makes the caller that made a record the thread's newest frame again.
inline void restore_caller(Thread& thread, const CallRecord& record) {
  thread.base = thread.stack + record.caller_base;
  thread.pc = record.caller_pc;
  thread.blocking_calls = record.blocking_calls;
  thread.is_in_hook = record.was_in_hook;
}

// Goes on in that caller, whose record has just been removed: in its C++ frame, or in its continuation.
inline void continue_native_caller(Thread& thread, const CallRecord& record, Status status) {
  if (record.is_awaited) return stop_with(thread.state, status);
  const Continuation continuation = record.continuation;
  finish_builtin(thread, continuation.function(Call(thread), status, continuation));
}

// The entry for a native function with that Intrinsic.
Handler entry_of(Intrinsic intrinsic, const Dialect& dialect);

}  // namespace perigee
