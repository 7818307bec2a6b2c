// The machine code that C calls in place of a Lua function. libffi makes it, in memory that may be executed.
#pragma once

#include "vm/ffi/types/counted_containers.h"
#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

class Context;

struct Callback {
  void* closure = nullptr;  // libffi's
  void* code = nullptr;
  const CType* type = nullptr;  // of the function
  Context* context = nullptr;
  Callback* next_free = nullptr;
};

// A released callback stays callable until it is used again, so that a late call can be an error and not a crash.
class CallbackPool {
 public:
  explicit CallbackPool(Memory& memory) : by_code_(Counted<Callback>(memory)) {}
  CallbackPool(const CallbackPool&) = delete;
  CallbackPool& operator=(const CallbackPool&) = delete;
  ~CallbackPool();

  Callback& acquire();
  void release(void* code);
  [[nodiscard]] const Callback& at(void* code) const { return by_code_.at(code); }
  // Once true, it stays so. Compiled code checks it.
  [[nodiscard]] const bool& has_been_used() const { return has_been_used_; }

 private:
  CountedMap<void*, Callback> by_code_;
  Callback* first_free_ = nullptr;
  bool has_been_used_ = false;
};

}  // namespace perigee::ffi
