// The border between the VM, which reports errors by status or by C++ exception, and C code, which expects a long jump.
//
// Invariants
// - Wherever the VM calls C code, it first sets a Landing. So between the innermost Landing and an API function there
//   are only C frames, and a jump skips no destructor of ours.
// - An API function catches the VM's exceptions and jumps only then, so a host's `catch (...)` never sees one.
// - In a state that `unwinds`, a throw takes the place of the jump if the C frames have cleanups: see exceptions.h.
// - With no Landing, the caller is the host itself, and an error is a panic.
#pragma once

#include <new>
#include <optional>
#include <stdexcept>
#include <unordered_map>

#include "compiler/support/long_jump.h"
#include "vm/capi/abi.h"
#include "vm/capi/cleanups.h"
#include "vm/runtime/call.h"
#include "vm/stdlib/c_functions.h"

namespace perigee::capi {

struct Landing;

// A continuation that is to run in place of the C function that jumped.
struct Resumption {
  Continuation continuation;
  Status status;
};

// Why C code is being left, while a throw crosses its frames.
struct Departure {
  Outcome outcome;
  std::optional<Resumption> resumption;
  PendingError error;
};

// LuaJIT's: a host's function that calls each C function.
using Wrapper = int (*)(lua_State* L, lua_CFunction function);

// What the C API keeps for a state: State::c_api.
struct ApiState : Attachment {
  void mark_roots(Marker& marker) override;

  Landing* landing = nullptr;
  Wrapper wrapper = nullptr;
  // Why the last jump was made.
  Outcome outcome = Outcome::raise();
  std::optional<Resumption> resumption;

  // What lua_yield of 5.1 has prepared. It returns, and the yield takes place once its caller has returned too.
  std::optional<Outcome> deferred_yield;

  Value registry;  // what LUA_REGISTRYINDEX stands for
  // What the last uses of 5.1's LUA_ENVIRONINDEX and LUA_GLOBALSINDEX stood for.
  Value environment;
  Value globals;
  // The one Lua value of each C function without upvalues. lua_pushcfunction may not fail, so none of this comes from
  // the state's allocator; the host's own code bounds how many there are.
  std::unordered_map<CFunction, NativeFunction*> plain_functions;
  std::uint32_t last_position = 0;  // of lua_next

  // Errors run the destructors of C++ frames, and protected calls catch C++ exceptions.
  bool unwinds = false;
  Value exception_message;
  CleanupFinder cleanups;

  lua_CFunction panic = nullptr;
  lua_WarnFunction warn = nullptr;
  void* warn_context = nullptr;
  decltype(Hook::function) script_hook = nullptr;  // the debug library's, once lua_gethook has met it
};

// Makes a state usable from C.
void attach_api(State& state, bool unwinds);

// The thread as C code names it. C code may keep the pointer, and store into the thread at any time.
inline lua_State* share(Thread& thread) {
  if (!thread.is_shared_with_host) [[unlikely]] {
    thread.is_shared_with_host = true;
    thread.state.write_barrier(thread);
  }
  return c_state_of(thread);
}

// Where a long jump out of C code arrives. Those of a state form a stack.
struct Landing {
  enum class Role : std::uint8_t {
    function,          // may yield, and call with a continuation
    instruction_hook,  // may yield, by returning
    callback,          // a reader, a writer, or another hook: may not yield
  };

  Landing(Thread& caller, Role purpose)
      : unwinding(caller.state),
        thread(caller),
        outer(std::exchange(caller.state.c_api->landing, this)),
        record_count(caller.records.size),
        role(purpose) {}
  Landing(const Landing&) = delete;
  Landing& operator=(const Landing&) = delete;
  ~Landing() { thread.state.c_api->landing = outer; }

  // Runs the C code, once `buffer` is set. An exception that is meant for this Landing arrives as a jump.
  template <typename Body>
  [[gnu::always_inline]] auto enter(Body body) {
    try {
      return body();
    } catch (...) {
      take_exception();
    }
    long_jump(buffer);
  }

  void keep(const Departure& cause) {
    new (&departure) Departure(cause);
    has_departure = true;
  }

  JumpBuffer buffer;
  Unwinding unwinding;
  Thread& thread;
  Landing* outer;
  std::uint32_t record_count;  // the thread's, when the C code started
  Role role;
  bool is_for_continuation = false;
  bool has_departure = false;
  // Not an optional, whose flag would cost each call another store.
  union {
    Departure departure;
  };

 private:
  // In a handler for any exception. Prepares the jump, or throws the exception on.
  void take_exception();
};

struct ContinuationLanding : Landing {
  explicit ContinuationLanding(Thread& caller) : Landing(caller, Role::function) { is_for_continuation = true; }

  Resumption resumption = {};  // the one that is running
};

// Whether the innermost C code runs on this thread, and in this role.
inline bool is_running_as(const Thread& thread, Landing::Role role) {
  const Landing* landing = thread.state.c_api->landing;
  return landing != nullptr && &landing->thread == &thread && landing->role == role && thread.state.thread == &thread;
}

// Leaves the running C function, which has a Landing.
[[noreturn]] void leave(State& state, Outcome outcome);

// Passes the state's pending error on: to the innermost Landing, or else to the panic function.
[[noreturn]] void pass_error_on(Thread& thread);

template <typename Body>
[[gnu::noinline]] bool ends_without_jump(Thread& thread, Body body, Landing::Role role) {
  Landing landing(thread, role);
  if (PERIGEE_SET_JUMP(landing.buffer) != 0) return false;
  landing.enter([&] { body(share(thread)); });
  return true;
}

// Calls C code other than a lua_CFunction. Throws LuaError if that raises an error.
template <typename Body>
void call_back(Thread& thread, Body body, Landing::Role role = Landing::Role::callback) {
  if (!ends_without_jump(thread, body, role)) raise_pending_error(thread.state);
}

// Makes "not enough memory" the pending error.
void note_lack_of_memory(State& state);

// Runs a part of an API function that may raise an error, but runs no Lua code.
template <typename Body>
[[gnu::always_inline]] inline auto guarded(Thread& thread, Body body) {
  try {
    return body();
  } catch (const LuaError&) {  // NOLINT(bugprone-empty-catch): the error is pending
  } catch (const std::bad_alloc&) {
    note_lack_of_memory(thread.state);
  } catch (const std::length_error&) {
    note_lack_of_memory(thread.state);
  }
  pass_error_on(thread);
}

// Ends the calls that the thread has made since it had `record_count` records, and closes their variables. Gives the
// error, or the one that a __close has raised in its place.
Value abandon_calls(Thread& thread, std::uint32_t record_count, Value error);

// What was running when an API function started. A host's own exception passes through the VM without ending the
// calls on its way, so they are ended here.
class Checkpoint {
 public:
  explicit Checkpoint(Thread& thread)
      : thread_(thread),
        running_(*thread.state.thread),
        record_count_(thread.records.size),
        was_finalizing_(thread.state.is_finalizing) {}

  void restore() const;

 private:
  Thread& thread_;
  Thread& running_;
  std::uint32_t record_count_;
  bool was_finalizing_;
};

// Like `guarded`, for a part that may run Lua code, and so any C or C++ code.
template <typename Body>
[[gnu::always_inline]] inline auto guarded_run(Thread& thread, Body body) {
  const Checkpoint checkpoint(thread);
  try {
    return body();
  } catch (const LuaError&) {  // NOLINT(bugprone-empty-catch): the error is pending
  } catch (const std::bad_alloc&) {
    note_lack_of_memory(thread.state);
  } catch (const std::length_error&) {
    note_lack_of_memory(thread.state);
  } catch (...) {
    checkpoint.restore();
    throw;
  }
  pass_error_on(thread);
}

// The slow path of collect_if_due.
void collect_now(Thread& thread);

// The safe point of an API function that has made an object, once that is on the stack.
inline void collect_if_due(Thread& thread) {
  if (thread.state.interrupt_flags.has(InterruptFlags::Reason::collection)) [[unlikely]]
    collect_now(thread);
}

}  // namespace perigee::capi
