#include "vm/tools/coverage/lcov_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdio>

#include "compiler/support/text_encoding.h"
#include "vm/tools/output_file.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

// Negative on failure. Whoever had the lock before may have put another file in its place.
int open_locked(const std::string& path, struct stat& status) {
  while (true) {
    const int file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0) return file;
    while (flock(file, LOCK_EX) != 0 && errno == EINTR) continue;
    struct stat current{};
    if (fstat(file, &status) == 0 && stat(path.c_str(), &current) == 0 && current.st_ino == status.st_ino) return file;
    close(file);
  }
}

bool read_all(int file, Buffer<char>& bytes) {
  std::array<char, 16384> piece{};
  for (ssize_t size = 0; (size = read(file, piece.data(), piece.size())) != 0;) {
    if (size < 0 && errno != EINTR) return false;
    if (size > 0) bytes.append(std::string_view(piece.data(), size));
  }
  return true;
}

// Without `text`, this only shows that the folder takes a new file.
Complaint replace_file(const std::string& path, mode_t mode, const std::optional<std::string>& text) {
  const std::string target = real_path(path);
  std::string temporary = target.substr(0, target.rfind('/') + 1) + ".lcov-XXXXXX";
  const int output = target.empty() ? -1 : mkostemp(temporary.data(), O_CLOEXEC);
  if (output < 0) return cannot("write " + path);
  const bool is_replaced = text && fchmod(output, mode & 0777) == 0 && write_all(output, *text) && fsync(output) == 0 &&
                           std::rename(temporary.c_str(), target.c_str()) == 0;
  Complaint complaint = is_replaced || !text ? Complaint() : cannot("write " + path);
  if (!is_replaced) unlink(temporary.c_str());
  close(output);
  return complaint;
}

Complaint change_locked(const std::string& path, int file, mode_t mode, const std::function<void(LcovText&)>& change) {
  Buffer<char> bytes(system_memory());
  if (S_ISREG(mode) && !read_all(file, bytes)) return cannot("read " + path);
  LcovText lcov(bytes.empty() ? "" : decode_text(bytes));
  if (!lcov.mistake.empty())
    return "cannot add coverage to " + path + ": " + lcov.mistake + "; remove the file, or choose another";
  if (!change) return S_ISREG(mode) ? replace_file(path, mode, std::nullopt) : Complaint();
  change(lcov);
  if (S_ISREG(mode)) return replace_file(path, mode, lcov.str());
  return write_all(file, lcov.str()) ? Complaint() : cannot("write " + path);
}

}  // namespace

Complaint check_lcov_file(const std::string& path) {
  // Opening a pipe and closing it again would end its reader's input.
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode) ? Complaint() : change_lcov_file(path, nullptr);
}

Complaint change_lcov_file(const std::string& path, const std::function<void(LcovText&)>& change) {
  struct stat status{};
  const int file = open_locked(path, status);
  if (file < 0) return cannot("open " + path);
  Complaint complaint = change_locked(path, file, status.st_mode, change);
  close(file);
  return complaint;
}

}  // namespace perigee::tools
