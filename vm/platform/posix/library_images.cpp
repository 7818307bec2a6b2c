#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "vm/platform/memory_files.h"
#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

// The dynamic loader takes only a path. This is a file in memory, which has one through /proc. Without /proc, as in a
// chroot or on another system, it is a temporary file.
class LibraryFile {
 public:
  LibraryFile() {
    const char* descriptors = descriptor_folder();
    if (descriptors != nullptr) descriptor_ = open_nameless_file();
    is_temporary_ = descriptor_ < 0;
    if (!is_temporary_) {
      path_ = descriptors + ("/" + std::to_string(descriptor_));
      return;
    }
    const char* folder = trusted_variable("TMPDIR");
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
