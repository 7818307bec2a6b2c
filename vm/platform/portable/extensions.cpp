#include "vm/platform/posix/extensions.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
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

int reserve_space(int descriptor, std::int64_t size) {
  struct stat file{};
  if (fstat(descriptor, &file) != 0) return errno;
  const std::array<char, 4096> zeros{};
  for (std::int64_t end = file.st_size; end < size;) {
    const ssize_t count = pwrite(descriptor, zeros.data(), std::min<std::int64_t>(zeros.size(), size - end), end);
    if (count < 0) return errno;
    end += count;
  }
  return 0;
}

// POSIX knows no attributes but the owner and the mode.
void copy_attributes(const char* /*from*/, int /*to*/) {}

bool is_static_program() { return false; }

const char* trusted_variable(const char* name) {
  return getuid() == geteuid() && getgid() == getegid() ? std::getenv(name) : nullptr;
}

}  // namespace perigee::platform
