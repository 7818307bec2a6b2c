// How control moves through the interpreter.
//
// A handler does one instruction and then jumps to the next one's handler, as a tail call, so the state, the frame's
// base and the pc stay in registers. It has a fast path and little else: for anything more it jumps to a slow path.
//
// A slow path may need a native frame, which would make a tail call uncertain. It says where to go on, with resume_at,
// and returns to the loop in interpreter.cpp. Where tail calls are not certain at all, the build defines
// PERIGEE_NO_TAIL_CALLS, and so does every handler.
#pragma once

#include "vm/loader/opcodes.h"
#include "vm/runtime/state.h"

#if defined(__clang__) && !defined(PERIGEE_NO_TAIL_CALLS)
#define PERIGEE_TAIL [[clang::musttail]]
#else
#define PERIGEE_TAIL
#endif

// A handler's parts must be inlined into it, or it would need a native frame.
#define PERIGEE_INLINE [[gnu::always_inline]] inline

namespace perigee {

#ifdef PERIGEE_NO_TAIL_CALLS
inline constexpr bool has_tail_calls = false;
#else
inline constexpr bool has_tail_calls = true;
#endif

PERIGEE_INLINE Value& at(Value* base, std::ptrdiff_t offset) {
  return *reinterpret_cast<Value*>(reinterpret_cast<char*>(base) + offset);
}

// The end of a list that an instruction gives as `offset`.
PERIGEE_INLINE Value* list_end(const State& state, Value* base, std::uint16_t offset) {
  return offset == open_list ? state.open_end : &at(base, offset);
}

PERIGEE_INLINE Closure& closure_of(const Value* base) { return *base[-1].as_closure(); }
PERIGEE_INLINE Function& function_of(const Value* base) { return *closure_of(base).function; }
PERIGEE_INLINE Value* frame_end(Value* base) { return &at(base, function_of(base).frame_size); }

PERIGEE_INLINE Upvalue& upvalue_of(const Value* base, std::size_t index) {
  return *closure_of(base).upvalues().data()[index];
}

PERIGEE_INLINE Handler handler_of(const State& state, const Instruction* pc) {
  return state.dispatch[static_cast<std::size_t>(pc->opcode)];
}

// Has the loop run `handler` once the current one has returned.
PERIGEE_INLINE void run_next(State& state, Handler handler, Value* base = nullptr, Instruction* pc = nullptr) {
  state.next = {handler, base, pc};
}

PERIGEE_INLINE void resume_at(State& state, Value* base, Instruction* pc) {
  run_next(state, handler_of(state, pc), base, pc);
}

// Leaves the loop, and so the innermost run of the VM.
inline void stop_with(State& state, Status status) {
  state.exit_status = status;
  state.next.handler = nullptr;
}

// For a handler that is not known at compile time, or that may lead back to the caller without a dispatch.
#define PERIGEE_JUMP(handler, state, base, pc)        \
  do {                                                \
    if constexpr (has_tail_calls) {                   \
      PERIGEE_TAIL return (handler)(state, base, pc); \
    } else {                                          \
      return run_next(state, handler, base, pc);      \
    }                                                 \
  } while (false)

PERIGEE_INLINE void dispatch(State& state, Value* base, Instruction* pc) {
  PERIGEE_JUMP(handler_of(state, pc), state, base, pc);
}

// Lets the thread describe the running Lua frame. This comes before anything that allocates, raises or calls.
PERIGEE_INLINE Thread& save(State& state, Value* base, Instruction* pc) {
  Thread& thread = *state.thread;
  thread.base = base;
  thread.pc = pc;
  thread.top = frame_end(base);
  return thread;
}

// Likewise, with values up to `end` in use, which may be past the frame.
PERIGEE_INLINE Thread& save(State& state, Value* base, Instruction* pc, Value* end) {
  Thread& thread = save(state, base, pc);
  thread.top = std::max(thread.top, end);
  return thread;
}

// Ends an instruction that has allocated, after `save`. Registers from `first_dead` on hold nothing that is needed.
void collect_and_resume(State& state, Value* first_dead, Instruction* next_pc);

}  // namespace perigee
