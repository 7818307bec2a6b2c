#include "vm/platform/posix/extensions.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string>

namespace perigee::platform {
namespace {

// Older headers lack these numbers, which all our processors share.
constexpr long pidfd_open_call = 434;
constexpr long close_range_call = 436;

}  // namespace

bool open_pipe(std::array<int, 2>& ends) { return pipe2(ends.data(), O_CLOEXEC) == 0; }

int open_nameless_file() { return memfd_create("perigee", MFD_CLOEXEC); }

int open_end_event(int child) { return static_cast<int>(syscall(pidfd_open_call, child, 0)); }

const char* descriptor_folder() { return access("/proc/self/fd", F_OK) == 0 ? "/proc/self/fd" : nullptr; }

// Linux has this from 5.9 on.
bool close_descriptors_from(unsigned first) { return syscall(close_range_call, first, ~0U, 0U) == 0; }

int reserve_space(int descriptor, std::int64_t size) { return posix_fallocate(descriptor, 0, size); }

void copy_attributes(const char* from, int to) {
  const auto fetch = [](auto get) {
    std::string bytes(std::max<ssize_t>(get(nullptr, 0), 0), '\0');
    if (!bytes.empty()) bytes.resize(std::max<ssize_t>(get(bytes.data(), bytes.size()), 0));
    return bytes;
  };
  const std::string names = fetch([&](char* room, std::size_t size) { return listxattr(from, room, size); });
  for (const char* name = names.c_str(); name < names.c_str() + names.size(); name += std::strlen(name) + 1) {
    const std::string value = fetch([&](char* room, std::size_t size) { return getxattr(from, name, room, size); });
    fsetxattr(to, name, value.data(), value.size(), 0);
  }
}

const char* trusted_variable(const char* name) { return secure_getenv(name); }

}  // namespace perigee::platform
