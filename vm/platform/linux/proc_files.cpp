#include "vm/platform/linux/proc_files.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string_view>

#include "vm/platform/posix/extensions.h"
#include "vm/platform/posix/process_list.h"
#include "vm/platform/system/open_file.h"

namespace perigee::platform {

std::string read_proc_file(const std::string& path) {
  std::string text;
  const OpenFile file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 4096> piece{};
  for (ssize_t size = 0; (size = read(file.descriptor(), piece.data(), piece.size())) > 0;)
    text.append(piece.data(), size);
  return text;
}

std::vector<int> numbered_entries(const char* path) {
  std::vector<int> numbers;
  const auto close_folder = [](DIR* folder) { closedir(folder); };
  const std::unique_ptr<DIR, decltype(close_folder)> folder(opendir(path));
  if (folder == nullptr) return numbers;
  while (const dirent* entry = readdir(folder.get())) {
    if (entry->d_name[0] >= '0' && entry->d_name[0] <= '9') numbers.push_back(std::atoi(entry->d_name));
  }
  return numbers;
}

std::vector<int> listed_descriptors() { return numbered_entries("/proc/self/fd"); }

// This allocates nothing, since children must be stopped when memory has run out too.
std::optional<ProcessRecord> find_running_process(int id) noexcept {
  std::array<char, 1024> bytes;
  std::snprintf(bytes.data(), bytes.size(), "/proc/%d/stat", id);
  const OpenFile file(open(bytes.data(), O_RDONLY | O_CLOEXEC));
  const ssize_t size = file.is_open() ? read(file.descriptor(), bytes.data(), bytes.size()) : -1;
  if (size <= 0) return std::nullopt;

  // The second field is the program's name, in parentheses, and may hold anything. proc(5) numbers the fields.
  std::string_view fields(bytes.data(), size);
  fields.remove_prefix(fields.rfind(')') + 1);
  const bool has_main_thread_ended = fields.starts_with(" Z");
  ProcessRecord record{id};
  int threads = 0;
  for (int field = 3; field <= 22; ++field) {
    fields.remove_prefix(fields.find(' ') + 1);
    if (field == 4) std::from_chars(fields.data(), fields.data() + fields.size(), record.parent);
    if (field == 5) std::from_chars(fields.data(), fields.data() + fields.size(), record.group);
    if (field == 6) std::from_chars(fields.data(), fields.data() + fields.size(), record.session);
    if (field == 20) std::from_chars(fields.data(), fields.data() + fields.size(), threads);
    if (field == 22) std::from_chars(fields.data(), fields.data() + fields.size(), record.start_time);
  }
  if (has_main_thread_ended && threads <= 1) return std::nullopt;
  return record;
}

std::vector<ProcessRecord> running_processes() {
  std::vector<ProcessRecord> records;
  for (const int id : numbered_entries("/proc")) {
    if (const std::optional<ProcessRecord> record = find_running_process(id)) records.push_back(*record);
  }
  return records;
}

}  // namespace perigee::platform
