// In LuaJIT a state has one hook, for all its threads. The main thread keeps it, and another takes a copy when it runs.
#pragma once

#include "vm/runtime/state.h"

namespace perigee {

namespace rule {
inline constexpr Flag threads_share_hook = only_in_luajit;
}

// The thread whose hook counts for this one.
inline Thread& hook_owner(Thread& thread) {
  return rule::threads_share_hook(thread.state.dialect) ? *thread.state.main_thread : thread;
}

inline void adopt_shared_hook(Thread& thread) {
  const Hook& shared = hook_owner(thread).hook;
  if (&shared == &thread.hook) return;
  const bool has_other_count = shared.count != thread.hook.count;
  thread.hook = shared;
  if (has_other_count) thread.restart_countdown();
}

}  // namespace perigee
