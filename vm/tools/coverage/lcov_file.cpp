#include "vm/tools/coverage/lcov_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdio>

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

bool read_all(int file, std::string& text) {
  std::array<char, 16384> piece{};
  for (ssize_t size = 0; (size = read(file, piece.data(), piece.size())) != 0;) {
    if (size < 0 && errno != EINTR) return false;
    if (size > 0) text.append(piece.data(), size);
  }
  return true;
}

Complaint merge(const std::string& path, int file, mode_t mode, const CoverageReport& report) {
  if (!S_ISREG(mode)) return write_all(file, write_lcov(report)) ? Complaint() : cannot("write " + path);
  std::string text;
  if (!read_all(file, text)) return cannot("read " + path);
  std::optional<CoverageReport> sum = read_lcov(text);
  if (!sum) return "cannot add coverage to " + path + ", which holds something else; remove it, or choose another file";
  if (report.empty()) return {};
  for (const auto& [source, coverage] : report) (*sum)[source].add(coverage);

  const std::string target = real_path(path);
  std::string temporary = target + ".XXXXXX";
  const int output = mkostemp(temporary.data(), O_CLOEXEC);
  if (output < 0) return cannot("write " + path);
  if (fchmod(output, mode & 0777) == 0 && replace_contents(output, write_lcov(*sum)) &&
      std::rename(temporary.c_str(), target.c_str()) == 0) {
    return {};
  }
  Complaint complaint = cannot("write " + path);
  unlink(temporary.c_str());
  return complaint;
}

}  // namespace

Complaint add_to_lcov_file(const std::string& path, const CoverageReport& report) {
  struct stat status{};
  const int file = open_locked(path, status);
  if (file < 0) return cannot("open " + path);
  Complaint complaint = merge(path, file, status.st_mode, report);
  close(file);
  return complaint;
}

}  // namespace perigee::tools
