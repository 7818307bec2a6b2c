// Starting a program as a child process.
#pragma once

#include <array>

#include "vm/platform/system/open_file.h"

namespace perigee::platform {

struct Launch {
  const char* program = nullptr;     // a path, from `folder`
  char* const* arguments = nullptr;  // the first is the program's name; null ends this list and the next
  char* const* variables = nullptr;  // as "NAME=value"
  const char* folder = nullptr;      // null for the working folder
  std::array<OpenFile, 3> streams;   // the child gets these, and no other file
  bool is_detached = false;          // from the terminal, and from the life of its Process
};

// Returns the child's id once it runs the program, which is a file that exists. Throws SystemError.
int spawn(const Launch& launch);

}  // namespace perigee::platform
