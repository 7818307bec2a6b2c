// What the runtime needs from whatever executes Lua code. The interpreter implements it.
#pragma once

#include <cstdint>

#include "vm/object/function.h"
#include "vm/object/thread.h"

namespace perigee {

class Engine {
 public:
  virtual ~Engine() = default;

  // Makes the call that the thread's last CallRecord describes. The arguments follow `callee`, up to the top.
  // Returns when that call has returned, failed or yielded.
  virtual Status run_call(Thread& thread, Value* callee) = 0;

  // Starts or continues a coroutine with the top `argument_count` values of its stack, until it stops again.
  virtual Status run_coroutine(Thread& coroutine, int argument_count) = 0;

  // Whether the frame at `base` runs for a metamethod or the iterator of a `for`, directly or through other calls.
  [[nodiscard]] virtual bool is_inside_implicit_call(Value* base) const = 0;

  // Set the entry points of a new function.
  virtual void prepare(Function& function) = 0;
  virtual void prepare(NativeFunction& function) = 0;

  // Lets every instruction take the path that serves hooks and interrupts, if the state's `interrupt_flags` has one of
  // those reasons, and the fast path otherwise. A signal handler may call this.
  virtual void update_dispatch() noexcept = 0;
};

}  // namespace perigee
