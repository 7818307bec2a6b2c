#include "vm/platform/system/replacement.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

std::string folder_part(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

// The file need not exist, which rules out realpath.
std::string end_of_links(const std::string& start) {
  constexpr int most_links = 40;
  std::string path = start;
  for (int count = 0; count < most_links; ++count) {
    const std::optional<FileStatus> status = find_status(path, Links::keep);
    if (!status || status->type != FileType::link) return path;
    const std::string target = read_link(path);
    path = target.starts_with('/') ? target : folder_part(path).append(target);
  }
  fail(start, ELOOP);
}

}  // namespace

Replacement::Replacement(std::string path, std::optional<std::uint32_t> mode)
    : path_(std::move(path)), target_(end_of_links(path_)), mode_(mode), old_(find_status(target_, Links::keep)) {
  if (!old_ && (errno != ENOENT || target_.empty())) fail(path_);
  // Renaming needs only the folder's permission, but a read-only file is meant to stay as it is.
  if (old_ && faccessat(AT_FDCWD, target_.c_str(), W_OK, AT_EACCESS) != 0) fail(path_);
  create(old_ || mode_ ? 0600 : 0666);
}

// mkstemp would not apply the umask, which a process can read only by changing it.
void Replacement::create(std::uint32_t mode) {
  std::string name_for_failures = path_;
  const std::string start = folder_part(target_) + ".lua-" + std::to_string(getpid()) + "-";
  while (true) {
    const auto ticks = std::chrono::steady_clock::now().time_since_epoch().count();
    std::string name = start + std::to_string(ticks);
    const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor >= 0) {
      temporary_ = std::move(name);
      file_ = OpenFile(descriptor, std::move(name_for_failures));
      return;
    }
    if (errno != EEXIST) fail(path_);
  }
}

// Only the superuser may give a file away. Rights that went with the old owner or group must not pass to ours.
void Replacement::inherit_owner() {
  constexpr auto same_user = static_cast<uid_t>(-1);
  std::uint32_t mode = mode_.value_or(old_->mode);
  if (fchown(file_.descriptor(), old_->user, old_->group) != 0) {
    mode &= ~(S_ISUID | S_ISGID);
    if (fchown(file_.descriptor(), same_user, old_->group) != 0) mode &= ~S_IRWXG | (mode & S_IRWXO) << 3;
  }
  mode_ = mode;
}

void Replacement::commit() {
  if (old_) {
    copy_attributes(target_.c_str(), file_.descriptor());
    inherit_owner();
  }
  // File systems that have no modes refuse this.
  if (mode_ && fchmod(file_.descriptor(), *mode_) != 0 && errno != EPERM && errno != ENOTSUP) fail(path_);
  // A crash must not find the old bytes gone and the new ones not yet on the disk.
  if (old_ && fsync(file_.descriptor()) != 0 && errno != EINVAL) fail(path_);
  file_.close();
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) fail(path_);
  temporary_.clear();
}

void Replacement::discard() noexcept {
  if (!temporary_.empty()) unlink(temporary_.c_str());
  temporary_.clear();
}

}  // namespace perigee::platform
