#include "vm/platform/memory_files.h"

#include <unistd.h>

#include <cerrno>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {

// fmemopen would refuse to seek past the end, so this is a copy in a real file.
std::FILE* open_bytes_for_reading(std::string_view bytes) {
  const int descriptor = open_nameless_file();
  if (descriptor < 0) return nullptr;
  std::size_t done = 0;
  for (ssize_t size = 0; done < bytes.size(); done += size) {
    size = pwrite(descriptor, &bytes[done], bytes.size() - done, static_cast<off_t>(done));
    if (size < 0) break;
  }
  std::FILE* file = done == bytes.size() ? fdopen(descriptor, "r") : nullptr;
  if (file != nullptr) return file;
  const int error = errno;
  close(descriptor);
  errno = error;
  return nullptr;
}

}  // namespace perigee::platform
