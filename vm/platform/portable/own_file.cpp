#include "vm/platform/own_file.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "vm/platform/system/failure.h"
#include "vm/platform/system/files.h"
#include "vm/platform/system/processes.h"

namespace perigee::platform {

int open_own_file() { return open(path_of_own_file().c_str(), O_RDONLY | O_CLOEXEC); }

// The dynamic loader knows the path, or at least the name by which the shell found the program.
std::string path_of_own_file() {
  Dl_info file{};
  errno = ENOENT;
  if (dladdr(reinterpret_cast<void*>(&path_of_own_file), &file) == 0) return {};
  try {
    return find_real_path(find_program(file.dli_fname, std::getenv("PATH"), nullptr).c_str()).value_or("");
  } catch (const SystemError&) {
    errno = ENOENT;
    return {};
  }
}

// A system call reports a bad address, where the program's own access would raise a signal.
bool is_in_own_file(const char* address) { return access(address, F_OK) == 0 || errno != EFAULT; }

}  // namespace perigee::platform
