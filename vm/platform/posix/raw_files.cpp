#include "vm/platform/system/raw_files.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "vm/platform/c_runtime.h"

namespace perigee::platform {

int open_raw_file(const std::string& path, FileUse use, std::uint32_t mode) {
  constexpr std::array flags{O_RDONLY | O_NONBLOCK, O_WRONLY | O_CREAT, O_RDWR | O_CREAT,
                             O_RDWR | O_APPEND | O_CREAT | O_NONBLOCK};
  return open(path.c_str(), flags[static_cast<std::size_t>(use)] | O_CLOEXEC, mode);
}

bool close_raw_file(int file) { return close(file) == 0; }

bool read_at(int file, std::uint64_t offset, std::string& bytes) {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t count = pread(file, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) done += count;
  }
  bytes.resize(done);
  return true;
}

bool write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = write(file, bytes.data(), bytes.size());
    if (size < 0 && errno != EINTR) return false;
    if (size > 0) bytes.remove_prefix(size);
  }
  return true;
}

bool truncate_file(int file, std::uint64_t size) { return ftruncate(file, static_cast<off_t>(size)) == 0; }

bool lock_file(int file, FileLock lock, bool waits) {
  const int operation = (lock == FileLock::shared ? LOCK_SH : LOCK_EX) | (waits ? 0 : LOCK_NB);
  while (flock(file, operation) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

bool replace_locked_file(const std::string& path, int file, std::optional<std::string_view> contents) {
  const std::string target = real_path(path.c_str());
  struct stat old{};
  if (target.empty() || fstat(file, &old) != 0) return false;
  std::string temporary = target.substr(0, target.rfind('/') + 1) + ".lua-XXXXXX";
  const int output = mkostemp(temporary.data(), O_CLOEXEC);
  if (output < 0) return false;
  const bool is_replaced = contents && fchmod(output, old.st_mode & 0777) == 0 && write_all(output, *contents) &&
                           fsync(output) == 0 && std::rename(temporary.c_str(), target.c_str()) == 0;
  const int error = errno;
  if (!is_replaced) unlink(temporary.c_str());
  close(output);
  errno = error;
  return is_replaced || !contents;
}

bool may_enter_folder(const std::string& path) { return access((path + "/.").c_str(), X_OK) == 0; }

bool may_read_file(const std::string& path) { return access(path.c_str(), R_OK) == 0; }

bool path_matches(const std::string& pattern, const std::string& path) {
  return fnmatch(pattern.c_str(), path.c_str(), 0) == 0;
}

// The XDG Base Directory Specification says to ignore a relative path.
std::string state_folder() {
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && state[0] == '/') return state;
  const char* home = std::getenv("HOME");
  return home != nullptr && home[0] != '\0' ? std::string(home) + "/.local/state" : std::string();
}

}  // namespace perigee::platform
