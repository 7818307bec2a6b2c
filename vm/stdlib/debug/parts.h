// What the files of the debug library share.
#pragma once

#include <optional>

#include "vm/runtime/call.h"
#include "vm/runtime/debug_info.h"
#include "vm/runtime/frames.h"

namespace perigee {

// The thread that a debug function is about: its optional first argument.
struct Subject {
  explicit Subject(Call call)
      : thread(call[1].is_thread() ? *call[1].as_thread() : call.thread()), first(call[1].is_thread() ? 2 : 1) {}

  Thread& thread;
  int first;  // the index of the next argument
};

inline std::optional<Frame> frame_at(Thread& thread, std::int64_t level) {
  return level < 0 ? std::nullopt : Frame::at_level(thread, level);
}

// In stock Lua, `pairs` and `ipairs` have no upvalues, so programs do not see ours.
inline int visible_upvalue_count(Value function) {
  const Intrinsic intrinsic =
      function.is_native_function() ? function.as_native_function()->intrinsic : Intrinsic::none;
  return intrinsic == Intrinsic::pairs || intrinsic == Intrinsic::ipairs ? 0 : upvalue_count_of(function);
}

Outcome debug_getinfo(Call call);
Outcome debug_gethook(Call call);
Outcome debug_sethook(Call call);

}  // namespace perigee
