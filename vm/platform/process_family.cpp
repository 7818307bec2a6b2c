#include "vm/platform/process_family.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <set>
#include <string>
#include <vector>

#include "vm/platform/proc_files.h"

namespace perigee::platform {
namespace {

struct Kinship {
  pid_t id;
  pid_t parent = 0;
  pid_t group = 0;
};

std::vector<Kinship> list_processes() {
  std::vector<Kinship> processes;
  for (const pid_t id : numbered_entries("/proc")) {
    const std::string status = read_proc_file("/proc/" + std::to_string(id) + "/stat");
    const std::size_t name_end = status.rfind(')');
    Kinship process{id};
    if (name_end != std::string::npos &&
        std::sscanf(status.c_str() + name_end, ") %*c %d %d", &process.parent, &process.group) == 2)
      processes.push_back(process);
  }
  return processes;
}

// A shell may have put the rest of a pipeline in the group that this process leads. Those have the same parent as it,
// and what they start has a parent in the group. An orphan has neither.
bool is_orphan_of_family(const Kinship& process, const std::set<pid_t>& group) {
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
    const std::vector<Kinship> processes = list_processes();
    std::set<pid_t> group;
    for (const Kinship& each : processes) {
      if (each.group == self) group.insert(each.id);
    }
    for (const Kinship& each : processes) {
      if ((family.contains(each.parent) || is_orphan_of_family(each, group)) && family.insert(each.id).second)
        kill(each.id, SIGSTOP);
    }
  }
  family.erase(self);
  for (const pid_t id : family) kill(id, SIGKILL);
}

}  // namespace perigee::platform
