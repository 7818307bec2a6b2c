// Switching between coroutines. A switch changes which thread the loop runs, and uses no native stack.
#pragma once

#include "vm/interpreter/dispatch.h"

namespace perigee {

// Starts or continues a coroutine with the top `argument_count` values of its stack.
void enter_coroutine(Thread& coroutine, int argument_count, bool is_for_host);

// The running coroutine stops: it yields its top `count` values, its body has returned the values from `first` up to
// State::open_end, or nothing in it catches the pending error.
void yield_coroutine(Thread& coroutine, int count);
void finish_coroutine(State& state, Value* first);
void fail_coroutine(Thread& coroutine);

// The entries of coroutine.resume, of a wrapped coroutine and of coroutine.yield. Between a plain yield and its
// resumer, they copy the values straight from one frame to the other.
void enter_resume(State& state, Value* base, Instruction* pc);
void enter_wrapper(State& state, Value* base, Instruction* pc);
void enter_yield(State& state, Value* base, Instruction* pc);
// Likewise, for a dialect in which no yield may cross a call.
void enter_restricted_yield(State& state, Value* base, Instruction* pc);

// See Engine::is_inside_implicit_call.
bool has_implicit_caller(Value* base);

PERIGEE_INLINE void switch_into(State& state, Thread& coroutine, bool is_for_host) {
  coroutine.resumer = state.thread;
  coroutine.resume_depth = state.thread->resume_depth + 1;
  coroutine.is_resumed_by_host = is_for_host;
  coroutine.status = Status::ok;
  state.switch_to(coroutine);
}

// Returns the thread that runs now.
PERIGEE_INLINE Thread& switch_out_of(State& state, Thread& coroutine, Status status) {
  Thread& resumer = *std::exchange(coroutine.resumer, nullptr);
  coroutine.status = status;
  state.switch_to(resumer);
  return resumer;
}

}  // namespace perigee
