#include "vm/platform/memory_files.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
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

  static int seek(void* cookie, off64_t* offset, int origin) {
    auto& self = *static_cast<ByteReader*>(cookie);
    const off64_t start = origin == SEEK_SET ? 0 : origin == SEEK_CUR ? self.position : std::ssize(self.bytes);
    off64_t target = 0;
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
  off64_t position = 0;
};

// The dynamic loader takes only a path. This is a file in memory, which has one through /proc. Without /proc, as in a
// chroot, it is a temporary file.
class LibraryFile {
 public:
  LibraryFile() {
    if (access("/proc/self/fd", F_OK) == 0) descriptor_ = memfd_create("perigee-module", MFD_CLOEXEC);
    is_temporary_ = descriptor_ < 0;
    if (!is_temporary_) {
      path_ = "/proc/self/fd/" + std::to_string(descriptor_);
      return;
    }
    const char* folder = secure_getenv("TMPDIR");
    path_ = std::string(folder != nullptr && *folder != '\0' ? folder : "/tmp") + "/perigee-module-XXXXXX";
    descriptor_ = mkostemp(path_.data(), O_CLOEXEC);
  }
  LibraryFile(const LibraryFile&) = delete;
  LibraryFile& operator=(const LibraryFile&) = delete;
  ~LibraryFile() {
    if (descriptor_ < 0) return;
    if (is_temporary_) unlink(path_.c_str());
    close(descriptor_);
  }

  [[nodiscard]] const std::string& path() const { return path_; }

  // False, with errno set, on failure.
  [[nodiscard]] bool fill(std::string_view bytes) const {
    if (descriptor_ < 0) return false;
    while (!bytes.empty()) {
      const ssize_t size = write(descriptor_, bytes.data(), bytes.size());
      if (size < 0) return false;
      bytes.remove_prefix(size);
    }
    return true;
  }

 private:
  int descriptor_ = -1;
  bool is_temporary_ = false;
  std::string path_;
};

// The loader knows a library by its path, and an earlier one may have had the same descriptor.
std::string unused_spelling(std::string path) {
  while (void* earlier = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD)) {
    dlclose(earlier);
    path.insert(path.rfind('/'), "/");
  }
  return path;
}

}  // namespace

std::FILE* open_bytes_for_reading(std::string_view bytes) {
  auto* reader = new (std::nothrow) ByteReader{bytes};
  if (reader == nullptr) return nullptr;
  std::FILE* file = fopencookie(reader, "r", {ByteReader::read, nullptr, ByteReader::seek, ByteReader::close});
  if (file == nullptr) delete reader;
  return file;
}

void* load_library_image(std::string_view image, bool shares_symbols, std::string& failure) {
  const LibraryFile file;
  if (!file.fill(image)) {
    const char* reason = std::strerror(errno);
    failure = "cannot write " + file.path() + ": " + reason;
    return nullptr;
  }
  const std::string path = unused_spelling(file.path());
  void* library = dlopen(path.c_str(), RTLD_NOW | (shares_symbols ? RTLD_GLOBAL : RTLD_LOCAL));
  if (library != nullptr) return library;
  failure = dlerror();
  if (failure.starts_with(path + ": ")) failure.erase(0, path.size() + 2);
  return nullptr;
}

}  // namespace perigee::platform
