// Exceptions in a process that has two unwinders: our own copy, and the shared one of the C++ code that it has loaded.
#pragma once

#ifdef __ELF__
#include <dlfcn.h>
#include <unwind.h>

#include <atomic>
#endif

namespace perigee::platform {

// Up to GCC 12, an unwinder prepares itself only when it starts an unwinding, and aborts if the other one asks it to
// enter a handler before then.

// Before such code may throw.
inline void prepare_own_unwinder() {
#ifdef __ELF__
  _Unwind_Backtrace([](_Unwind_Context*, void*) { return _URC_END_OF_STACK; }, nullptr);
#endif
}

// Before a throw that may cross such code.
inline void prepare_unwinders() {
#ifdef __ELF__
  static constinit std::atomic<bool> is_prepared = false;
  if (is_prepared) return;
  // The handle is kept, so that the library is not unloaded with the module that brought it.
  void* library = dlopen("libgcc_s.so.1", RTLD_LAZY | RTLD_NOLOAD);
  if (library == nullptr) return;
  if (auto* walk = reinterpret_cast<decltype(&_Unwind_Backtrace)>(dlsym(library, "_Unwind_Backtrace")))
    walk([](_Unwind_Context*, void*) { return _URC_END_OF_STACK; }, nullptr);
  is_prepared = true;
#endif
}

}  // namespace perigee::platform
