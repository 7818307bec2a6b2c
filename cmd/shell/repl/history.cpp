#include "cmd/shell/repl/history.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "cmd/shell/running/report.h"
#include "compiler/bytecode/source_file.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/clocks.h"
#include "vm/platform/system/folders.h"
#include "vm/platform/system/raw_files.h"

namespace perigee::shell {
namespace {

constexpr std::string_view version_line = "perigee history 1";

std::string history_path() {
  const std::string folder = platform::state_folder();
  return folder.empty() ? folder : folder + "/perigee/history";
}

std::string encode_entry(std::string_view entry) {
  std::string line;
  for (const char c : entry) {
    if (c == '\\' || c == '\n' || c == '\r') line += '\\';
    line += c == '\n' ? 'n' : c == '\r' ? 'r' : c;
  }
  return line;
}

std::string decode_entry(std::string_view line) {
  std::string entry;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char next = line[at] == '\\' && at + 1 < line.size() ? line[at + 1] : '\0';
    const bool is_escape = next == '\\' || next == 'n' || next == 'r';
    entry += !is_escape ? line[at] : next == 'n' ? '\n' : next == 'r' ? '\r' : '\\';
    if (is_escape) ++at;
  }
  return entry;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    if (end != 0) lines.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

class LockedFile {
 public:
  LockedFile(const std::string& path, platform::FileUse use, platform::FileLock lock)
      : descriptor_(platform::open_raw_file(path, use, 0600)) {
    // The holder may be suspended, or the file system may have no locks. Appending is safe enough without one.
    constexpr int tries = 100;
    constexpr double pause_seconds = 0.01;
    for (int count = 0;
         is_open() && !platform::lock_file(descriptor_, lock, false) && errno == EWOULDBLOCK && count < tries;
         ++count) {
      platform::sleep_at_most(pause_seconds);
    }
  }
  LockedFile(const LockedFile&) = delete;
  LockedFile& operator=(const LockedFile&) = delete;
  ~LockedFile() {
    if (is_open()) platform::close_raw_file(descriptor_);
  }

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }

  [[nodiscard]] std::size_t size() const {
    const auto status = platform::find_status(descriptor_);
    return status ? status->size : 0;
  }

  // Each returns false with errno set.

  bool read(std::size_t offset, std::string& bytes) const { return platform::read_at(descriptor_, offset, bytes); }

  // Half an entry could be mistaken for a whole one, so a failed write is taken back.
  [[nodiscard]] bool append(std::string_view bytes) const {
    const std::size_t old_size = size();
    if (platform::write_all(descriptor_, bytes)) return true;
    const int error = errno;
    platform::truncate_file(descriptor_, old_size);
    errno = error;
    return false;
  }

 private:
  int descriptor_;
};

void make_folders_for(const std::string& path) {
  for (std::size_t slash = path.find('/', platform::root_length(path)); slash != std::string::npos;
       slash = path.find('/', slash + 1)) {
    try {
      platform::make_folder(path.substr(0, slash), 0700);
    } catch (const platform::SystemError&) {
      return;  // opening the file tells why
    }
  }
}

}  // namespace

HistoryFile::HistoryFile() : path_(history_path()) {}

void HistoryFile::give_up(std::string_view reason) {
  complain({}, "history is not saved: " + path_ + ": " + std::string(reason));
  path_.clear();
}

std::vector<std::string> HistoryFile::read(std::size_t count) {
  if (path_.empty()) return {};
  const LockedFile file(path_, platform::FileUse::read, platform::FileLock::shared);
  if (!file.is_open() && errno == ENOENT) return {};
  std::string bytes(file.is_open() ? file.size() : 0, '\0');
  if (!file.is_open() || !file.read(0, bytes)) {
    give_up(std::strerror(errno));
    return {};
  }

  // An editor may have saved the file in another encoding.
  const bool is_wide = bytes.substr(0, 4).find('\0') != std::string::npos;
  const std::string text = decode_source_file(bytes);
  const std::vector<std::string_view> lines = split_lines(text);
  if (lines.empty()) return {};
  if (lines[0] != version_line) {
    give_up("its first line is not '" + std::string(version_line) + "'");
    return {};
  }
  if (is_wide) give_up("it is in UTF-16 or UTF-32; save it as UTF-8");

  std::vector<std::string> entries;
  for (std::size_t index = lines.size() - std::min(count, lines.size() - 1); index < lines.size(); ++index) {
    entries.push_back(decode_entry(lines[index]));
  }
  return entries;
}

void HistoryFile::append(std::string_view entry) {
  if (path_.empty()) return;
  make_folders_for(path_);
  const LockedFile file(path_, platform::FileUse::append, platform::FileLock::exclusive);
  if (!file.is_open()) return give_up(std::strerror(errno));

  const std::size_t size = file.size();
  std::string last(std::min<std::size_t>(size, 1), '\0');
  if (!file.read(size - last.size(), last)) return give_up(std::strerror(errno));
  std::string text = last.empty() || last == "\n" ? "" : "\n";
  // An editor may leave a mark or a line break in a file that it has emptied.
  if (size < version_line.size()) text.append(version_line).append("\n");
  if (!file.append(text + encode_entry(entry) + "\n")) give_up(std::strerror(errno));
}

}  // namespace perigee::shell
