#include "vm/platform/system/folders.h"

#include <vector>

#include "vm/platform/windows/file_kinds.h"

namespace perigee::platform {
namespace {

struct CloseSearch {
  void operator()(HANDLE search) const { FindClose(search); }
};

void remove_if_there(const std::string& path) {
  try {
    remove_path(path);
  } catch (const SystemError& error) {
    if (error.code != ENOENT) throw;
  }
}

}  // namespace

bool read_folder(const std::string& path, const std::function<void(std::string_view, FileType)>& visit) {
  const std::optional<FileStatus> status = find_status(path, Links::follow);
  if (status && status->type != FileType::folder) errno = ENOTDIR;
  if (!status || status->type != FileType::folder) return false;

  WIN32_FIND_DATAW entry{};
  const std::wstring pattern = widen(path + (path.ends_with('/') || path.ends_with(':') ? "*" : "/*"));
  HANDLE first = FindFirstFileExW(pattern.c_str(), FindExInfoBasic, &entry, FindExSearchNameMatch, nullptr, 0);
  // The root of an empty drive does not even have ".".
  if (first == INVALID_HANDLE_VALUE) return GetLastError() == ERROR_FILE_NOT_FOUND || note_error();
  const std::unique_ptr<void, CloseSearch> search(first);
  do {
    const std::string name = narrow(entry.cFileName);
    if (name != "." && name != "..") visit(name, type_of(entry.dwFileAttributes, entry.dwReserved0));
  } while (FindNextFileW(search.get(), &entry) != 0);
  if (GetLastError() != ERROR_NO_MORE_FILES) fail_as_system_says(path);
  return true;
}

// A folder inherits who may use it.
bool make_folder(const std::string& path, std::uint32_t /*mode*/) {
  if (CreateDirectoryW(widen(path).c_str(), nullptr) != 0) return true;
  note_error();
  const int error = errno;
  if (!has_type(path, FileType::folder)) fail(path, error);
  return false;
}

// Each user has a temporary folder of their own.
std::string make_temporary_folder(std::string_view prefix) {
  const std::string parent = temporary_folder();
  const std::optional<std::string> real = find_real_path(parent.c_str());
  if (!real) fail(parent);
  std::string path = *real + (real->ends_with('/') ? "" : "/") + std::string(prefix) + random_digits();
  if (CreateDirectoryW(widen(path).c_str(), nullptr) == 0) fail_as_system_says(parent);
  return path;
}

// While a folder is being emptied, a handle keeps others from renaming it, and so from putting a link in its place.
void remove_tree(const std::string& path, ReadOnlyFolders /*read_only*/, const InterruptPoll& poll) {
  struct Entry {
    std::string path;
    OwnedHandle pin = nullptr;
  };
  std::vector<Entry> pending;
  pending.push_back({path});
  while (!pending.empty()) {
    poll();
    const std::string next = pending.back().path;
    if (pending.back().pin == nullptr && has_type(next, FileType::folder, Links::keep)) {
      constexpr DWORD flags = FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT;
      pending.back().pin =
          owned(CreateFileW(widen(next).c_str(), FILE_LIST_DIRECTORY, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                            OPEN_EXISTING, flags, nullptr));
      if (pending.back().pin == nullptr) fail(next);
      const auto add = [&](std::string_view name, FileType /*type*/) {
        pending.push_back({next + "/" + std::string(name)});
      };
      if (has_type(next, FileType::folder, Links::keep) && !read_folder(next, add)) fail(next);
    } else {
      pending.pop_back();
      remove_if_there(next);
    }
  }
}

std::string working_folder() {
  const std::wstring path = fetch_text([](wchar_t* room, DWORD size) { return GetCurrentDirectoryW(size, room); });
  if (path.empty()) fail(".");
  return narrow_path(path);
}

void set_working_folder(const std::string& path) {
  if (SetCurrentDirectoryW(widen(path).c_str()) == 0) fail_as_system_says(path);
}

}  // namespace perigee::platform
