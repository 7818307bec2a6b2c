#include "vm/platform/own_file.h"

#include <fcntl.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

namespace perigee::platform {

int open_own_file() {
  const int descriptor = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
  // A chroot may have no /proc.
  return descriptor >= 0 ? descriptor : open(reinterpret_cast<const char*>(getauxval(AT_EXECFN)), O_RDONLY | O_CLOEXEC);
}

std::string path_of_own_file() {
  std::string path(PATH_MAX, '\0');
  path.resize(std::max<ssize_t>(readlink("/proc/self/exe", path.data(), path.size()), 0));
  return path;
}

}  // namespace perigee::platform
