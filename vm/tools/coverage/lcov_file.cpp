#include "vm/tools/coverage/lcov_file.h"

#include "compiler/support/text_encoding.h"
#include "vm/platform/system/files.h"
#include "vm/platform/system/raw_files.h"

namespace perigee::tools {
namespace {

using platform::FileStatus;
using platform::FileType;

// Negative on failure. Whoever had the lock before may have put another file in its place.
int open_locked(const std::string& path, FileStatus& status) {
  while (true) {
    const int file = platform::open_raw_file(path, platform::FileUse::update);
    if (file < 0) return file;
    platform::lock_file(file, platform::FileLock::exclusive, true);
    const auto opened = platform::find_status(file);
    const auto current = platform::find_status(path, platform::Links::follow);
    if (opened && current && opened->identity == current->identity) {
      status = *opened;
      return file;
    }
    platform::close_raw_file(file);
  }
}

Complaint change_locked(const std::string& path, int file, const FileStatus& status,
                        const std::function<void(LcovText&)>& change) {
  const bool is_regular = status.type == FileType::file;
  std::string contents(is_regular ? status.size : 0, '\0');
  if (!platform::read_at(file, 0, contents)) return cannot("read " + path);
  Buffer<char> bytes(system_memory());
  bytes.append(std::string_view(contents));
  LcovText lcov(bytes.empty() ? "" : decode_text(bytes));
  if (!lcov.mistake.empty())
    return "cannot add coverage to " + path + ": " + lcov.mistake + "; remove the file, or choose another";
  std::optional<std::string> text;
  if (change) {
    change(lcov);
    text = lcov.str();
  }
  const bool is_done =
      is_regular ? platform::replace_locked_file(path, file, text) : !text || platform::write_all(file, *text);
  return is_done ? Complaint() : cannot("write " + path);
}

}  // namespace

Complaint check_lcov_file(const std::string& path) {
  // Opening a pipe and closing it again would end its reader's input.
  return platform::has_type(path, FileType::pipe) ? Complaint() : change_lcov_file(path, nullptr);
}

Complaint change_lcov_file(const std::string& path, const std::function<void(LcovText&)>& change) {
  FileStatus status;
  const int file = open_locked(path, status);
  if (file < 0) return cannot("open " + path);
  Complaint complaint = change_locked(path, file, status, change);
  platform::close_raw_file(file);
  return complaint;
}

}  // namespace perigee::tools
