#include "vm/platform/system/process_tree.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <optional>
#include <string_view>

#include "vm/platform/system/folders.h"
#include "vm/platform/system/open_file.h"

namespace perigee::platform {
namespace {

struct ProcessRecord {
  int parent = 0;
  std::uint64_t start_time = 0;
};

// Nothing if the process has ended.
std::optional<ProcessRecord> read_process_record(int id) noexcept {
  std::array<char, 1024> bytes;
  std::snprintf(bytes.data(), bytes.size(), "/proc/%d/stat", id);
  const OpenFile file(open(bytes.data(), O_RDONLY | O_CLOEXEC));
  const ssize_t size = file.is_open() ? read(file.descriptor(), bytes.data(), bytes.size()) : -1;
  if (size <= 0) return std::nullopt;

  // The second field is the program's name, in parentheses, and may hold anything. proc(5) numbers the fields.
  std::string_view fields(bytes.data(), size);
  fields.remove_prefix(fields.rfind(')') + 1);
  if (fields.starts_with(" Z")) return std::nullopt;
  ProcessRecord record;
  for (int field = 3; field <= 22; ++field) {
    fields.remove_prefix(fields.find(' ') + 1);
    if (field == 4) std::from_chars(fields.data(), fields.data() + fields.size(), record.parent);
    if (field == 22) std::from_chars(fields.data(), fields.data() + fields.size(), record.start_time);
  }
  return record;
}

}  // namespace

bool ProcessTree::is_running(Member member) noexcept {
  const std::optional<ProcessRecord> record = read_process_record(member.id);
  return record && record->start_time == member.start_time;
}

bool ProcessTree::has_running_member() const noexcept { return std::ranges::any_of(members_, is_running); }

// Stops each new member. False if there is none.
bool ProcessTree::add_children(int root) {
  const auto is_member = [&](int id) { return std::ranges::find(members_, id, &Member::id) != members_.end(); };
  bool has_stopped_one = false;
  read_folder("/proc", [&](std::string_view name, FileType /*type*/) {
    int id = 0;
    std::from_chars(name.data(), name.data() + name.size(), id);
    const std::optional<ProcessRecord> record = id > 0 && !is_member(id) ? read_process_record(id) : std::nullopt;
    if (!record || record->parent == 0 || (record->parent != root && !is_member(record->parent))) return;
    members_.push_back({id, record->start_time});
    has_stopped_one |= kill(id, SIGSTOP) == 0;
  });
  return has_stopped_one;
}

// The members are stopped while the tree is searched, so that none starts a child unseen.
void ProcessTree::signal(int root, int number) noexcept {
  const auto send_to_all = [&](int signal_number) {
    if (root != 0) kill(root, signal_number);
    for (const Member& member : members_) kill(member.id, signal_number);
  };
  std::erase_if(members_, [](Member member) { return !is_running(member); });
  if (root == 0 && members_.empty()) return;
  send_to_all(SIGSTOP);
  try {
    while (add_children(root)) {
    }
  } catch (...) {  // NOLINT(bugprone-empty-catch): those that have been found still get the signal
  }
  send_to_all(number);
  send_to_all(SIGCONT);
}

}  // namespace perigee::platform
