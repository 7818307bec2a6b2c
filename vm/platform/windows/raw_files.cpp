#include "vm/platform/system/raw_files.h"

#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>

#include "vm/platform/c_runtime.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/files.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

constexpr std::size_t longest_raw_transfer = std::size_t{1} << 30;

bool seek_to(int file, std::uint64_t offset) {
  return _lseeki64(file, static_cast<std::int64_t>(offset), SEEK_SET) >= 0;
}

}  // namespace

int open_raw_file(const std::string& path, FileUse use, std::uint32_t /*mode*/) {
  const DWORD access = (use != FileUse::write ? GENERIC_READ : 0) | (use != FileUse::read ? GENERIC_WRITE : 0);
  return descriptor_of(open_handle(path, access, use == FileUse::read ? OPEN_EXISTING : OPEN_ALWAYS),
                       use == FileUse::append ? _O_APPEND : 0);
}

bool close_raw_file(int file) { return _close(file) == 0; }

bool read_at(int file, std::uint64_t offset, std::string& bytes) {
  if (!bytes.empty() && !seek_to(file, offset)) return false;
  std::size_t done = 0;
  while (done < bytes.size()) {
    const int count = _read(file, bytes.data() + done, std::min(bytes.size() - done, longest_raw_transfer));
    if (count < 0) return false;
    if (count == 0) break;
    done += count;
  }
  bytes.resize(done);
  return true;
}

bool write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const int count = _write(file, bytes.data(), std::min(bytes.size(), longest_raw_transfer));
    if (count <= 0) return false;
    bytes.remove_prefix(count);
  }
  return true;
}

bool truncate_file(int file, std::uint64_t size) {
  return seek_to(file, size) && (SetEndOfFile(handle_of(file)) != 0 || note_error());
}

// A lock keeps everybody from its bytes, so it is on one that no file has.
bool lock_file(int file, FileLock lock, bool waits) {
  OVERLAPPED place{};
  place.OffsetHigh = MAXLONG;
  const DWORD flags =
      (lock == FileLock::exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0) | (waits ? 0 : LOCKFILE_FAIL_IMMEDIATELY);
  return LockFileEx(handle_of(file), flags, 0, 1, 0, &place) != 0 || note_error();
}

// No file can take the place of one that is open. So it is overwritten, after the space has been claimed.
bool replace_locked_file(const std::string& /*path*/, int file, std::optional<std::string_view> contents) {
  if (!contents) return true;
  const std::optional<FileStatus> old = find_status(file);
  return old && truncate_file(file, std::max(old->size, contents->size())) && seek_to(file, 0) &&
         write_all(file, *contents) && truncate_file(file, contents->size());
}

bool may_enter_folder(const std::string& path) {
  const std::optional<FileStatus> status = find_status(path, Links::follow);
  if (status) errno = ENOTDIR;
  return status && status->type == FileType::folder;
}

bool may_read_file(const std::string& path) { return find_status(path, Links::follow).has_value(); }

std::string state_folder() {
  const char* folder = std::getenv("LOCALAPPDATA");
  return with_slashes(folder != nullptr ? folder : "");
}

}  // namespace perigee::platform
