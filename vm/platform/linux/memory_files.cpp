#include "vm/platform/memory_files.h"

#include <sys/types.h>

#include <cerrno>
#include <new>

namespace perigee::platform {
namespace {

// fmemopen would refuse to seek past the end.
struct ByteReader {
  static ssize_t read(void* cookie, char* target, std::size_t count) {
    auto& self = *static_cast<ByteReader*>(cookie);
    if (self.position >= std::ssize(self.bytes)) return 0;
    const auto copied = static_cast<ssize_t>(self.bytes.copy(target, count, self.position));
    self.position += copied;
    return copied;
  }

  static int seek(void* cookie, off_t* offset, int origin) {
    auto& self = *static_cast<ByteReader*>(cookie);
    const off_t start = origin == SEEK_SET ? 0 : origin == SEEK_CUR ? self.position : std::ssize(self.bytes);
    off_t target = 0;
    if (__builtin_add_overflow(start, *offset, &target) || target < 0) {
      errno = EINVAL;
      return -1;
    }
    *offset = self.position = target;
    return 0;
  }

  static int close(void* cookie) {
    delete static_cast<ByteReader*>(cookie);
    return 0;
  }

  std::string_view bytes;
  off_t position = 0;
};

}  // namespace

std::FILE* open_bytes_for_reading(std::string_view bytes) {
  auto* reader = new (std::nothrow) ByteReader{bytes};
  if (reader == nullptr) return nullptr;
  std::FILE* file = fopencookie(reader, "r", {ByteReader::read, nullptr, ByteReader::seek, ByteReader::close});
  if (file == nullptr) delete reader;
  return file;
}

}  // namespace perigee::platform
