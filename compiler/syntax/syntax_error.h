// How the compiler reports a faulty program. `compile` turns that into a LoadResult.
#pragma once

#include <cstddef>
#include <string>

#include "compiler/support/long_jump.h"

namespace perigee::front_end {

struct SyntaxError {
  std::string message;  // without the chunk's name and the line
  std::string advice = {};
  int line = 0;  // zero if the message has no position
  std::size_t token_offset = 0;
  std::size_t token_size = 0;
};

// The way out of a compilation that has found an error. It is a long jump, since programs use `load` to ask whether a
// text is Lua. So whatever needs a destructor belongs to an object that was made before `attempt`.
class ErrorExit {
 public:
  // False if `work` was left.
  template <typename Work>
  [[gnu::noinline]] bool attempt(Work work) {
    if (PERIGEE_SET_JUMP(landing_) != 0) return false;
    work();
    return true;
  }

  // After `error` has been filled in.
  [[noreturn]] void leave() { long_jump(landing_); }

  SyntaxError error;

 private:
  JumpBuffer landing_;
};

}  // namespace perigee::front_end
