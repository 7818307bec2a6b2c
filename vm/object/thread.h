// A thread is a stack of values, on which its frames lie (see link.h). A coroutine is one, and so is the main program.
//
// Invariants
// - The stack moves when it grows, and when a collection shrinks it. A pointer into it is good only until the next
//   push, call or safe point; an index stays good.
// - Every slot holds a valid value, also above `top`: the collector clears the slots that it does not mark.
// - `base`, `top` and `pc` describe the newest frame, except while the interpreter or compiled code is running it.
// - Stores into a stack have no barrier. Instead a thread gets the barrier when it stops running, and when another
//   thread has stored into it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "vm/object/function.h"
#include "vm/object/link.h"
#include "vm/object/space.h"
#include "vm/object/value.h"

namespace perigee {

enum class Status : std::uint8_t {
  ok,
  yield,
  runtime_error,
  syntax_error,
  memory_error,
  handler_error,    // "error in error handling"
  finalizer_error,  // only where rule::finalizer_errors_propagate
};

constexpr bool is_error(Status status) { return status > Status::yield; }

// How a native function goes on after a call or a yield for which it gave up its C++ frame.
struct Continuation {
  Outcome (*function)(Call call, Status status, const Continuation& self) = nullptr;
  std::intptr_t context = 0;
  void* foreign = nullptr;  // the C API keeps a lua_KFunction here
};

// Why native code made a call. Tracebacks name the callee by it.
enum class CallPurpose : std::uint8_t { ordinary, hook, finalizer, closing_after_error };

// A call that native code made. Positions are indexes into the stack.
struct CallRecord {
  [[nodiscard]] bool blocks_yields() const { return is_awaited && continuation.function == nullptr; }

  std::uint32_t caller_base = 0;
  std::uint32_t callee = 0;   // the function's slot, where its results go
  std::uint32_t handler = 0;  // the message handler's slot, or 0
  std::int32_t wanted_results = 0;
  bool is_protected = false;
  bool is_awaited = false;      // the caller's C++ frame is waiting; otherwise the continuation goes on
  bool has_yielded = false;     // its C++ frame was given up for a yield
  Status failure = Status::ok;  // while variables are being closed after an error
  CallPurpose purpose = CallPurpose::ordinary;
  bool was_in_hook = false;
  std::uint8_t blocking_calls = 0;  // the thread's count before this call
  Instruction* caller_pc = nullptr;
  Continuation continuation = {};
};

// Where tail calls are counted, the last one is the end of a function that a tail call has replaced.
enum class HookEvent : std::uint8_t { call, return_from_call, line, count, tail_call };

struct Hook {
  static constexpr std::uint8_t on_call = 1;
  static constexpr std::uint8_t on_return = 2;
  static constexpr std::uint8_t on_line = 4;
  static constexpr std::uint8_t on_count = 8;

  // It runs on top of the frame that caused the event, and has none of its own. `line` is -1 for other events.
  void (*function)(Thread& thread, HookEvent event, int line) = nullptr;
  void* foreign = nullptr;  // the C API keeps a lua_Hook here
  std::int32_t count = 0;
  std::uint8_t mask = 0;
};

// A growing list in storage that belongs to a thread.
template <typename T>
struct ThreadList {
  [[nodiscard]] bool empty() const { return size == 0; }
  [[nodiscard]] T& back() const { return items[size - 1]; }
  [[nodiscard]] std::span<T> all() const { return {items, size}; }
  [[nodiscard]] std::size_t size_in_bytes() const { return capacity * sizeof(T); }

  void make_room(Space& space, const Object& owner) {
    if (size == capacity) resize(space, owner, std::max<std::uint32_t>(2, capacity * 2));
  }

  [[gnu::noinline]] void resize(Space& space, const Object& owner, std::uint32_t new_capacity) {
    T* resized = static_cast<T*>(space.allocate_storage(owner, new_capacity * sizeof(T)));
    std::uninitialized_copy_n(items, size, resized);
    if (capacity != 0) space.release_storage(items, size_in_bytes());
    items = resized;
    capacity = new_capacity;
  }

  T* items = nullptr;
  std::uint32_t size = 0;
  std::uint32_t capacity = 0;
};

struct Thread : Object {
  static constexpr Tag tag = Tag::thread;
  static constexpr std::size_t initial_stack_size = 16;
  static constexpr std::size_t largest_stack_size = 1'000'000;
  static constexpr std::int32_t no_countdown = 1 << 30;

  explicit Thread(State& owner) : Object(ObjectKind::thread), state(owner) {}

  // These may move the stack, and raise "stack overflow".
  void reserve(std::size_t slots) {
    if (static_cast<std::size_t>(stack_end - top) < slots) [[unlikely]]
      grow(slots);
  }
  [[gnu::always_inline]] void push(Value value) {
    if (top == stack_end) [[unlikely]]
      return grow_and_push(value);
    *top++ = value;
  }

  Value pop() { return *--top; }

  [[nodiscard]] std::uint32_t index_of(const Value* slot) const { return static_cast<std::uint32_t>(slot - stack); }
  [[nodiscard]] std::size_t stack_size() const { return stack_end - stack; }
  [[nodiscard]] std::size_t stack_bytes() const { return bytes_for(stack_size()); }
  [[nodiscard]] bool has_frames() const { return base != stack + 1; }

  // If `counts_tail_calls`, a count for each slot follows the stack, in reverse order. Where the slot has the Link of a
  // tail call, it says how many functions have been replaced there.
  [[nodiscard]] std::uint32_t& tail_call_count(const Value* slot) const {
    return reinterpret_cast<std::uint32_t*>(stack_end)[stack_end - slot - 1];
  }

  // A tail call is about to replace the function whose Link is in that slot.
  void count_tail_call(const Value* slot) const {
    if (counts_tail_calls) tail_call_count(slot) = Link::in(*slot).is_tail_call() ? tail_call_count(slot) + 1 : 1;
  }

  void restart_countdown() { hook_countdown = hook.count > 0 ? hook.count : no_countdown; }

  // Moves the stack to new storage of `size` slots, which is enough for what is in use.
  void move_stack(Space& space, std::size_t size);

  // The open upvalue for a slot, made if there is none.
  Upvalue* capture(Space& space, Value* slot);

  [[nodiscard]] bool has_upvalues_from(const Value* level) const {
    return open_upvalues != nullptr && open_upvalues->location >= level;
  }
  [[nodiscard]] bool has_variables_to_close_from(const Value* level) const {
    return !to_close.empty() && stack + to_close.back() >= level;
  }

  void close_upvalues(Space& space, const Value* level) {
    while (has_upvalues_from(level)) {
      Upvalue* upvalue = std::exchange(open_upvalues, open_upvalues->next_open);
      upvalue->closed = *upvalue->location;
      upvalue->location = &upvalue->closed;
      space.write_barrier(*upvalue, upvalue->closed);
    }
  }

  Status status = Status::ok;            // `yield` while suspended; an error once that has ended it
  std::uint8_t blocking_calls = 0;       // calls in progress that a yield cannot cross
  std::uint8_t resume_depth = 0;         // how many coroutines wait for this one
  bool is_resumed_by_host : 1 = false;   // C++ code waits for it, and not a builtin's continuation
  bool is_shared_with_host : 1 = false;  // C code may store into it at any time, so every collection traces it
  bool has_yielded_in_hook : 1 = false;
  bool is_queued_to_shrink : 1 = false;
  bool is_closing_itself : 1 = false;  // see close_running_coroutine
  bool counts_tail_calls : 1 = false;
  std::uint8_t oversized_count = 0;  // how many collections in a row have found its stack mostly unused

  State& state;
  Value* base = nullptr;
  Value* top = nullptr;
  Value* stack_end = nullptr;
  Value* stack = nullptr;
  Instruction* pc = nullptr;  // if the newest frame is a Lua function's; null before its first instruction

  Upvalue* open_upvalues = nullptr;  // the highest first
  ThreadList<std::uint32_t> to_close;
  ThreadList<CallRecord> records;

  Thread* resumer = nullptr;
  Continuation on_resume;  // for the native frame that yielded, or that resumed another coroutine

  Hook hook;
  // Instructions until the count hook. Compiled code that counts them does so without a hook too.
  std::int32_t hook_countdown = no_countdown;
  bool is_in_hook = false;
  std::uint32_t yield_count = 0;  // how many values it last yielded or returned, on top of its stack

  // Stack sizes that lua_checkstack has promised: to the host itself, and to C functions with frames from that base up.
  std::uint32_t size_promised_to_host = 0;
  std::uint32_t size_promised_to_calls = 0;
  std::uint32_t lowest_promised_base = 0;

  Table* environment = nullptr;  // its globals, where functions have environments
  void* host_space = nullptr;    // lua_getextraspace; a lua_State* is the address after it

 private:
  [[nodiscard]] std::size_t bytes_for(std::size_t slots) const {
    return slots * (sizeof(Value) + (counts_tail_calls ? sizeof(std::uint32_t) : 0));
  }

  // In vm/runtime/stack.cpp, as they raise errors.
  void grow(std::size_t slots);
  void grow_and_push(Value value);
};

static_assert(sizeof(Thread) <= 192);

}  // namespace perigee
