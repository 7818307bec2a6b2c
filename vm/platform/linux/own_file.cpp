#include "vm/platform/own_file.h"

#include <fcntl.h>
#include <link.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <span>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

const char* name_of_own_file() {
  constexpr const char* started_file = "/proc/self/exe";
  // If the kernel has not added a loader to a dynamic program, the loader is what it started. A chroot may have no
  // /proc.
  const bool is_started_file = (getauxval(AT_BASE) != 0 || is_static_program()) && access(started_file, F_OK) == 0;
  return is_started_file ? started_file : reinterpret_cast<const char*>(getauxval(AT_EXECFN));
}

}  // namespace

bool is_static_program() {
  const auto first_names_no_loader = [](dl_phdr_info* program, std::size_t /*size*/, void* /*unused*/) {
    return std::ranges::count(std::span(program->dlpi_phdr, program->dlpi_phnum), PT_INTERP, &ElfW(Phdr)::p_type) == 0
               ? 1
               : -1;
  };
  return dl_iterate_phdr(first_names_no_loader, nullptr) > 0;
}

int open_own_file() { return open(name_of_own_file(), O_RDONLY | O_CLOEXEC); }

std::string path_of_own_file() {
  const char* name = name_of_own_file();
  std::array<char, PATH_MAX> path;
  if (realpath(name, path.data()) != nullptr) return path.data();
  // The file has been removed, or never had a name. The kernel still knows where it was.
  const ssize_t size = readlink(name, path.data(), path.size());
  return size > 0 ? std::string(path.data(), size) : std::string();
}

// The kernel reads the byte as an empty path, and so reports a fault instead of raising one.
bool is_in_own_file(const char* address) { return access(address, F_OK) == 0 || errno != EFAULT; }

}  // namespace perigee::platform
