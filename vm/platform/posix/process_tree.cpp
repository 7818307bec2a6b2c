#include "vm/platform/system/process_tree.h"

#include <algorithm>
#include <csignal>
#include <optional>

#include "vm/platform/posix/process_list.h"

namespace perigee::platform {

bool ProcessTree::is_running(Member member) noexcept {
  const std::optional<ProcessRecord> record = find_running_process(member.id);
  return record && record->start_time == member.start_time;
}

bool ProcessTree::has_running_member() const noexcept { return std::ranges::any_of(members_, is_running); }

// Stops each new member. False if there is none.
bool ProcessTree::add_children(int root) {
  const auto is_member = [&](int id) { return std::ranges::find(members_, id, &Member::id) != members_.end(); };
  bool has_stopped_one = false;
  for (const ProcessRecord& each : running_processes()) {
    if (is_member(each.id) || each.parent == 0 || (each.parent != root && !is_member(each.parent))) continue;
    members_.push_back({each.id, each.start_time});
    has_stopped_one |= kill(each.id, SIGSTOP) == 0;
  }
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
