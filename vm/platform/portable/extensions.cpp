#include "vm/platform/posix/extensions.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

namespace perigee::platform {

bool open_pipe(std::array<int, 2>& ends) {
  if (pipe(ends.data()) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return true;
}

int open_nameless_file() {
  std::FILE* file = std::tmpfile();
  if (file == nullptr) return -1;
  const int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
  std::fclose(file);
  return descriptor;
}

int open_end_event(int /*child*/) { return -1; }

const char* descriptor_folder() { return nullptr; }

std::vector<int> listed_descriptors() { return {}; }

bool close_descriptors_from(unsigned /*first*/) { return false; }

// POSIX knows no attributes but the owner and the mode.
void copy_attributes(const char* /*from*/, int /*to*/) {}

bool is_static_program() { return false; }

const char* trusted_variable(const char* name) {
  return getuid() == geteuid() && getgid() == getegid() ? std::getenv(name) : nullptr;
}

}  // namespace perigee::platform
