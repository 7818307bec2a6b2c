// How the functions of this folder fail, and how their caller interrupts them.
//
// The folder has the files, processes and clocks that Perigee's own modules need. Its headers name no type of POSIX, so
// that another system needs only other source files. Paths are bytes, with '/' between their parts.
#pragma once

#include <cerrno>
#include <functional>
#include <string>
#include <string_view>

namespace perigee::platform {

struct SystemError {
  int code;             // a value of errno
  std::string subject;  // the path or the program, if there is one
};

[[noreturn]] inline void fail(std::string_view subject, int code = errno) {
  throw SystemError{code, std::string(subject)};
}

// Whatever can take long calls this between its steps, and after a signal. It may throw.
using InterruptPoll = std::function<void()>;

}  // namespace perigee::platform
