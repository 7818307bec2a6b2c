// What a frame is doing, and which call in the source led to it.
#pragma once

#include <optional>
#include <string_view>

#include "cmd/shell/diagnostics/words.h"
#include "compiler/bytecode/step.h"
#include "vm/runtime/frames.h"

namespace perigee::shell {

// The frame is that of a Lua function.
inline Step current_step(const Frame& frame) { return decode(*frame.proto(), frame.proto_pc()); }

inline bool is_call(const Step& step) {
  return step.operation == Operation::call || step.operation == Operation::tail_call;
}

// The Lua function that is calling the frame's, in plain sight.
inline std::optional<Frame> direct_caller(const Frame& frame) {
  const std::optional<Frame> caller = frame.caller();
  const bool is_direct =
      !frame.is_tail_call() && caller && caller->proto() != nullptr && is_call(current_step(*caller));
  return is_direct ? caller : std::nullopt;
}

// The N of "bad argument #N", or 0.
inline int blamed_argument(std::string_view message) { return number_after(message, "bad argument #"); }

}  // namespace perigee::shell
