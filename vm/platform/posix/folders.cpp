#include "vm/platform/system/folders.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdlib>
#include <memory>
#include <vector>

namespace perigee::platform {
namespace {

struct CloseFolder {
  void operator()(DIR* folder) const { closedir(folder); }
};
using OpenFolder = std::unique_ptr<DIR, CloseFolder>;

// Null at the end.
const dirent* next_entry(const OpenFolder& folder, const std::string& path) {
  while (true) {
    errno = 0;
    const dirent* entry = readdir(folder.get());
    if (entry == nullptr && errno != 0) fail(path);
    if (entry == nullptr) return nullptr;
    if (const std::string_view name = entry->d_name; name != "." && name != "..") return entry;
  }
}

// Most file systems tell the common types with the name. Nothing if the file is gone.
std::optional<FileType> type_of_entry(const dirent& entry, const std::string& folder) {
  if (entry.d_type == DT_REG) return FileType::file;
  if (entry.d_type == DT_DIR) return FileType::folder;
  if (entry.d_type == DT_LNK) return FileType::link;
  const std::string path = folder + "/" + entry.d_name;
  if (const std::optional<FileStatus> status = find_status(path, Links::keep)) return status->type;
  if (errno != ENOENT) fail(path);
  return std::nullopt;
}

// Each step names a file relative to its open folder, so no link can come between the two.
class TreeRemoval {
 public:
  TreeRemoval(std::string path, ReadOnlyFolders read_only) : path_(std::move(path)), read_only_(read_only) {}

  void run(const InterruptPoll& poll) {
    remove_or_enter(0);
    while (!levels_.empty()) {
      poll();
      path_.resize(levels_.back().name_end);
      if (const dirent* entry = next_entry(levels_.back().folder, path_)) {
        path_.append("/").append(entry->d_name);
        remove_or_enter(levels_.back().name_end + 1);
      } else {
        const char* name = path_.c_str() + levels_.back().name_start;
        levels_.pop_back();
        if (unlinkat(innermost(), name, AT_REMOVEDIR) != 0 && errno != ENOENT) fail(path_);
      }
    }
  }

 private:
  struct Level {
    OpenFolder folder;
    std::size_t name_start;  // in path_
    std::size_t name_end;
  };

  [[nodiscard]] int innermost() const { return levels_.empty() ? AT_FDCWD : dirfd(levels_.back().folder.get()); }

  // Linux says EISDIR of a folder, where POSIX has only EPERM.
  [[nodiscard]] bool is_folder(const char* name) const {
    struct stat status{};
    return fstatat(innermost(), name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISDIR(status.st_mode);
  }

  void remove_or_enter(std::size_t name_start) {
    const char* name = path_.c_str() + name_start;
    if (unlinkat(innermost(), name, 0) == 0 || errno == ENOENT) return;
    const int refusal = errno;
    if (read_only_ == ReadOnlyFolders::unlock && (refusal == EISDIR || (refusal == EPERM && is_folder(name)))) {
      fchmodat(innermost(), name, S_IRWXU, AT_SYMLINK_NOFOLLOW);
    }
    const int descriptor = openat(innermost(), name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0) fail(path_, errno == ENOTDIR || errno == ELOOP ? refusal : errno);
    OpenFolder folder(fdopendir(descriptor));
    if (folder == nullptr) {
      close(descriptor);
      fail(path_, ENOMEM);
    }
    levels_.push_back({std::move(folder), name_start, path_.size()});
  }

  std::string path_;
  ReadOnlyFolders read_only_;
  std::vector<Level> levels_;
};

}  // namespace

bool read_folder(const std::string& path, const std::function<void(std::string_view, FileType)>& visit) {
  const OpenFolder folder(opendir(path.c_str()));
  if (folder == nullptr) return false;
  while (const dirent* entry = next_entry(folder, path)) {
    if (const std::optional<FileType> type = type_of_entry(*entry, path)) visit(entry->d_name, *type);
  }
  return true;
}

bool make_folder(const std::string& path, std::uint32_t mode) {
  if (mkdir(path.c_str(), mode) == 0) return true;
  const int error = errno;
  const std::optional<FileStatus> status = find_status(path, Links::follow);
  if (!status || status->type != FileType::folder) fail(path, error);
  return false;
}

std::string make_temporary_folder(std::string_view prefix) {
  const char* setting = std::getenv("TMPDIR");
  const char* parent = setting != nullptr && *setting != '\0' ? setting : "/tmp";
  const std::optional<std::string> real = find_real_path(parent);
  if (!real) fail(parent);
  std::string path = *real + "/" + std::string(prefix) + "XXXXXX";
  if (mkdtemp(path.data()) == nullptr) fail(parent);
  return path;
}

void remove_tree(const std::string& path, ReadOnlyFolders read_only, const InterruptPoll& poll) {
  TreeRemoval(path, read_only).run(poll);
}

std::string working_folder() {
  std::array<char, PATH_MAX> path;
  if (getcwd(path.data(), path.size()) == nullptr) fail(".");
  return path.data();
}

void set_working_folder(const std::string& path) {
  if (chdir(path.c_str()) != 0) fail(path);
}

}  // namespace perigee::platform
