#include "vm/platform/system/files.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "vm/platform/c_runtime.h"
#include "vm/platform/paths.h"
#include "vm/platform/windows/file_kinds.h"
#include "vm/platform/windows/file_times.h"

// After the system's own header.
#include <winioctl.h>

namespace perigee::platform {
namespace {

OwnedHandle open_entry(const std::string& path, DWORD access, Links links) {
  const DWORD flags = FILE_FLAG_BACKUP_SEMANTICS | (links == Links::keep ? FILE_FLAG_OPEN_REPARSE_POINT : 0);
  return open_handle(path, access, OPEN_EXISTING, flags);
}

// Of the permissions, Windows has only whether a file is read-only.
std::optional<FileStatus> status_of(HANDLE file) {
  const DWORD kind = GetFileType(file);
  if (kind == FILE_TYPE_PIPE) return FileStatus{.type = FileType::pipe, .mode = 0666};
  if (kind == FILE_TYPE_CHAR) return FileStatus{.type = FileType::device, .mode = 0666};
  BY_HANDLE_FILE_INFORMATION facts{};
  if (GetFileInformationByHandle(file, &facts) == 0) {
    note_error();
    return std::nullopt;
  }
  FILE_ATTRIBUTE_TAG_INFO reparse{};
  if ((facts.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) != 0)
    GetFileInformationByHandleEx(file, FileAttributeTagInfo, &reparse, sizeof reparse);
  const FileType type = type_of(facts.dwFileAttributes, reparse.ReparseTag);
  const bool is_read_only = (facts.dwFileAttributes & FILE_ATTRIBUTE_READONLY) != 0;
  return FileStatus{
      .type = type,
      .mode = type != FileType::file ? 0777U
              : is_read_only         ? 0444U
                                     : 0666U,
      .size = std::uint64_t{facts.nFileSizeHigh} << 32 | facts.nFileSizeLow,
      .modified = seconds_of(facts.ftLastWriteTime),
      .accessed = seconds_of(facts.ftLastAccessTime),
      .identity = {facts.dwVolumeSerialNumber, std::uint64_t{facts.nFileIndexHigh} << 32 | facts.nFileIndexLow}};
}

// What the reparse points of symbolic links and of junctions start with.
struct LinkHeader {
  DWORD tag;
  WORD size;
  WORD reserved;
  WORD target_offset;
  WORD target_size;
  WORD shown_offset;
  WORD shown_size;
};

}  // namespace

std::optional<FileStatus> find_status(const std::string& path, Links links) {
  const OwnedHandle file = open_entry(path, FILE_READ_ATTRIBUTES, links);
  return file != nullptr ? status_of(file.get()) : std::nullopt;
}

std::optional<FileStatus> find_status(int descriptor) { return status_of(handle_of(descriptor)); }

void set_mode(const std::string& path, std::uint32_t mode) {
  const std::wstring name = widen(path);
  const DWORD old = GetFileAttributesW(name.c_str());
  // On a folder, the attribute means something else.
  if (old != INVALID_FILE_ATTRIBUTES && (old & FILE_ATTRIBUTE_DIRECTORY) != 0) return;
  const DWORD attributes = (mode & 0200) != 0 ? old & ~FILE_ATTRIBUTE_READONLY : old | FILE_ATTRIBUTE_READONLY;
  if (old == INVALID_FILE_ATTRIBUTES || SetFileAttributesW(name.c_str(), attributes) == 0) fail_as_system_says(path);
}

void set_modified(const std::string& path, double time, Links links) {
  const std::optional<FILETIME> modified = file_time_of(time);
  if (!modified) fail(path, EINVAL);
  const OwnedHandle file = open_entry(path, FILE_WRITE_ATTRIBUTES, links);
  if (file == nullptr) fail(path);
  if (SetFileTime(file.get(), nullptr, nullptr, &*modified) == 0) fail_as_system_says(path);
}

// Elsewhere a read-only file can be removed, so here it can too.
void remove_path(const std::string& path) {
  const std::wstring name = widen(path);
  const DWORD attributes = GetFileAttributesW(name.c_str());
  if (attributes == INVALID_FILE_ATTRIBUTES) fail_as_system_says(path);
  const bool is_read_only = (attributes & FILE_ATTRIBUTE_READONLY) != 0;
  if (is_read_only) SetFileAttributesW(name.c_str(), attributes & ~FILE_ATTRIBUTE_READONLY);
  if (((attributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? RemoveDirectoryW : DeleteFileW)(name.c_str()) != 0) return;
  note_error();
  const int error = errno;
  if (is_read_only) SetFileAttributesW(name.c_str(), attributes);
  fail(path, error);
}

bool rename_path(const std::string& from, const std::string& to) {
  // The system would put a folder in the place of a file.
  if (has_type(from, FileType::folder, Links::keep) && has_type(to, FileType::file, Links::keep)) fail(to, ENOTDIR);
  if (MoveFileExW(widen(from).c_str(), widen(to).c_str(), MOVEFILE_REPLACE_EXISTING) != 0) return true;
  note_error();
  const int error = errno;
  if (error != EXDEV) fail(find_status(from, Links::keep) ? to : from, error);
  return false;
}

// A link is one to a file or one to a folder, whatever comes to lie at its target.
void make_link(const std::string& target, const std::string& path) {
  constexpr DWORD in_developer_mode = 2;
  const std::string reached = has_root(target) ? target : path.substr(0, name_start(path)) + target;
  const DWORD kind = has_type(reached, FileType::folder) ? SYMBOLIC_LINK_FLAG_DIRECTORY : 0;
  std::wstring stored = widen(target);
  std::ranges::replace(stored, L'/', L'\\');
  if (CreateSymbolicLinkW(widen(path).c_str(), stored.c_str(), kind | in_developer_mode) == 0)
    fail_as_system_says(path);
  if (!find_status(path, Links::keep)) fail(path, ENOSYS);  // Wine only pretends
}

std::string read_link(const std::string& path) {
  const OwnedHandle link = open_entry(path, 0, Links::keep);
  if (link == nullptr) fail(path);
  std::vector<std::byte> point(MAXIMUM_REPARSE_DATA_BUFFER_SIZE);
  DWORD size = 0;
  const bool is_read = DeviceIoControl(link.get(), FSCTL_GET_REPARSE_POINT, nullptr, 0, point.data(),
                                       static_cast<DWORD>(point.size()), &size, nullptr) != 0;
  const auto& header = *reinterpret_cast<const LinkHeader*>(point.data());
  const bool is_symbolic = header.tag == IO_REPARSE_TAG_SYMLINK;
  if (!is_read || (!is_symbolic && header.tag != IO_REPARSE_TAG_MOUNT_POINT)) fail(path, EINVAL);
  // A symbolic link has a word of flags before its names.
  const std::byte* target = point.data() + sizeof header + (is_symbolic ? sizeof(DWORD) : 0) + header.target_offset;
  return narrow_path({reinterpret_cast<const wchar_t*>(target), header.target_size / sizeof(wchar_t)});
}

std::optional<std::string> find_real_path(const char* path) {
  std::string real = real_path(path);
  return real.empty() ? std::nullopt : std::optional(std::move(real));
}

}  // namespace perigee::platform
