// Starting a child process.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "vm/platform/windows/win32.h"

namespace perigee::platform {

struct ChildRequest {
  std::wstring program;
  std::wstring command_line;
  std::vector<std::wstring> variables;  // as "NAME=value"
  std::wstring folder;                  // empty for the working folder
  std::array<HANDLE, 3> streams;        // the child gets these, and no other handle
  DWORD flags = 0;
};

// It is suspended until its thread is resumed.
struct ChildProcess {
  OwnedHandle process;  // null, with errno set, if it could not be started
  OwnedHandle thread;
  int id = 0;
};

ChildProcess start_suspended(ChildRequest request);

// A job holds a process and all that descend from it, but those that ask to leave. Null if the system refuses.
OwnedHandle new_job_for(HANDLE process, DWORD limits = 0);

}  // namespace perigee::platform
