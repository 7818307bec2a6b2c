#include "vm/platform/system/whole_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <tuple>

#include "vm/platform/posix/extensions.h"

namespace perigee::platform {
namespace {

struct CloseStream {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using OwnedStream = std::unique_ptr<std::FILE, CloseStream>;

[[noreturn]] void cannot(const char* action, int error = errno) { throw WriteFailure{action, error}; }

void write_and_close(OwnedStream file, std::string_view bytes) {
  if (file == nullptr) cannot("open");
  if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size()) cannot("write");
  if (std::fclose(file.release()) != 0) cannot("close");
}

// A new file that is removed again unless it takes another's place. Signals wait meanwhile, so none leaves it behind.
class NewFile {
 public:
  explicit NewFile(std::filesystem::path target)
      : target_(std::move(target)), path_(target_.parent_path() / ".luac-XXXXXX") {
    sigset_t all{};
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &previous_signals_);
  }
  NewFile(const NewFile&) = delete;
  NewFile& operator=(const NewFile&) = delete;
  ~NewFile() {
    if (exists_) unlink(path_.c_str());
    sigprocmask(SIG_SETMASK, &previous_signals_, nullptr);
  }

  // Null, with errno set, if the folder takes no new file.
  OwnedStream create(const struct stat* old, mode_t mode) {
    const int descriptor = mkstemp(path_.data());
    exists_ = descriptor >= 0;
    if (!exists_) return nullptr;
    // Only the superuser may give a file away, so for others this can fail.
    if (old != nullptr) std::ignore = fchown(descriptor, old->st_uid, old->st_gid);
    fchmod(descriptor, mode);
    return OwnedStream(fdopen(descriptor, "wb"));
  }

  bool take_place() {
    exists_ = std::rename(path_.c_str(), target_.c_str()) != 0;
    return !exists_;
  }

 private:
  std::filesystem::path target_;
  std::string path_;
  bool exists_ = false;
  sigset_t previous_signals_{};
};

// The file that `path` leads to, which need not exist yet. The caller has ruled out a cycle.
std::filesystem::path follow_links(std::filesystem::path path) {
  while (true) {
    std::error_code not_a_link;
    const std::filesystem::path destination = std::filesystem::read_symlink(path, not_a_link);
    if (not_a_link) return path;
    path = path.parent_path() / destination;
  }
}

// False, with errno set, if the file system will not have the file replaced.
bool replace(const std::string& path, const struct stat* old, mode_t mode, std::string_view bytes) {
  NewFile replacement(follow_links(path));
  OwnedStream file = replacement.create(old, mode);
  if (file == nullptr) return false;
  write_and_close(std::move(file), bytes);
  return replacement.take_place();
}

// For a file that cannot be replaced. The space is claimed first, so a full disk stops this before anything is lost.
void overwrite(const std::string& path, const struct stat& old, std::string_view bytes) {
  OwnedStream file(std::fopen(path.c_str(), "r+b"));
  if (file == nullptr) cannot("open");
  const auto size = static_cast<off_t>(bytes.size());
  if (const int error = reserve_space(fileno(file.get()), size); error != 0) {
    std::ignore = ftruncate(fileno(file.get()), old.st_size);
    cannot("write", error);
  }
  write_and_close(std::move(file), bytes);
  if (truncate(path.c_str(), size) != 0) cannot("write");
}

// Whether others hold the file under another name, and would not see a replacement.
bool is_shared(const struct stat& file) {
  struct stat output{};
  const bool is_output =
      fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file.st_dev && output.st_ino == file.st_ino;
  return is_output || file.st_nlink != 1;
}

}  // namespace

void survive_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

void write_whole_file(const std::string& path, std::string_view bytes, bool is_executable) {
  const mode_t mask = umask(0);
  umask(mask);
  const mode_t to_execute = is_executable ? 0111 & ~mask : 0;
  struct stat old{};
  if (stat(path.c_str(), &old) != 0) {
    if (errno != ENOENT || !replace(path, nullptr, (0666 & ~mask) | to_execute, bytes)) cannot("open");
  } else if (!S_ISREG(old.st_mode)) {
    write_and_close(OwnedStream(std::fopen(path.c_str(), "wb")), bytes);
  } else if (access(path.c_str(), W_OK) != 0) {
    cannot("open");
  } else if (const mode_t mode = (old.st_mode & 0777) | to_execute;
             is_shared(old) || !replace(path, &old, mode, bytes)) {
    overwrite(path, old, bytes);
    if (mode != (old.st_mode & 0777) && chmod(path.c_str(), mode) != 0) cannot("set the permissions of");
  }
}

}  // namespace perigee::platform
