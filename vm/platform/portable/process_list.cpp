// POSIX has no call that lists processes. So stopping a child does not reach the child's own children.
#include "vm/platform/posix/process_list.h"

namespace perigee::platform {

std::optional<ProcessRecord> find_running_process(int /*id*/) noexcept { return std::nullopt; }

std::vector<ProcessRecord> running_processes() { return {}; }

}  // namespace perigee::platform
