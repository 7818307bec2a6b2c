#include "vm/tools/output_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace perigee::tools {

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = write(descriptor, bytes.data(), bytes.size());
    if (size < 0 && errno != EINTR) return false;
    if (size > 0) bytes.remove_prefix(size);
  }
  return true;
}

bool replace_contents(int descriptor, std::string_view bytes) {
  struct stat file{};
  if (fstat(descriptor, &file) != 0 || (S_ISREG(file.st_mode) && ftruncate(descriptor, 0) != 0)) return false;
  return write_all(descriptor, bytes) && close(descriptor) == 0;
}

}  // namespace perigee::tools
