#include "vm/platform/process_family.h"

#include <unistd.h>

#include <csignal>
#include <set>
#include <vector>

#include "vm/platform/posix/process_list.h"

namespace perigee::platform {
namespace {

// A shell may have put the rest of a pipeline in the group that this process leads. Those have the same parent as it,
// and what they start has a parent in the group. An orphan has neither.
bool is_orphan_of_family(const ProcessRecord& process, const std::set<pid_t>& group) {
  return group.contains(process.id) && process.parent != getppid() && !group.contains(process.parent);
}

}  // namespace

void found_process_family() { setpgid(0, 0); }

// Each is stopped first, so that none starts another, or loses its parent, while the rest are being found.
void end_process_family() {
  const pid_t self = getpid();
  std::set<pid_t> family{self};
  for (std::size_t known = 0; known != family.size();) {
    known = family.size();
    const std::vector<ProcessRecord> processes = running_processes();
    std::set<pid_t> group;
    for (const ProcessRecord& each : processes) {
      if (each.group == self) group.insert(each.id);
    }
    for (const ProcessRecord& each : processes) {
      if (each.parent == self && each.session == each.id) continue;
      if ((family.contains(each.parent) || is_orphan_of_family(each, group)) && family.insert(each.id).second)
        kill(each.id, SIGSTOP);
    }
  }
  family.erase(self);
  for (const pid_t id : family) kill(id, SIGKILL);
}

}  // namespace perigee::platform
