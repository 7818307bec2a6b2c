#include "vm/ffi/data/callback_pool.h"

#include <ffi.h>

#include <memory>
#include <utility>

#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {

CallbackPool::~CallbackPool() {
  for (const auto& [code, callback] : by_code_) ffi_closure_free(callback.closure);
}

Callback& CallbackPool::acquire() {
  has_been_used_ = true;
  if (first_free_ != nullptr) return *std::exchange(first_free_, first_free_->next_free);
  void* code = nullptr;
  std::unique_ptr<void, void (*)(void*)> closure(ffi_closure_alloc(sizeof(ffi_closure), &code), ffi_closure_free);
  if (closure == nullptr) reject({"cannot make a callback: the system gives no executable memory"});
  Callback& callback = by_code_[code];
  callback = {closure.release(), code};
  return callback;
}

void CallbackPool::release(void* code) {
  Callback& callback = by_code_.at(code);
  callback.next_free = std::exchange(first_free_, &callback);
}

}  // namespace perigee::ffi
