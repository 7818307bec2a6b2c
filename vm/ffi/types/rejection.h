// What all of the FFI throws for a bad declaration, conversion or operation. It becomes a Lua error at the border.
#pragma once

#include <string_view>

#include "compiler/support/message.h"

namespace perigee::ffi {

// It owns no memory, so a copy may be left behind by a long jump.
struct Rejection {
  FixedText<700> text;
  int argument = 0;  // which one is to blame, if any
};

[[noreturn]] inline void reject(Message message) {
  Rejection rejection;
  append_message(rejection.text, message);
  throw Rejection(rejection);
}

// Runs `body`, and blames an argument for what it rejects.
template <typename Body>
decltype(auto) for_argument(int number, Body body) {
  try {
    return body();
  } catch (Rejection& rejection) {
    rejection.argument = number;
    throw;
  }
}

// As much of a name as a message shows.
inline std::string_view shortened(std::string_view name) { return name.substr(0, 120); }

inline constexpr std::string_view bad_size_message = "size of C type is unknown or too large";

}  // namespace perigee::ffi
