// POSIX has no call that lists processes, but it has the command ps.
#include "vm/platform/posix/process_list.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <memory>

namespace perigee::platform {

// It has no start time, and may have ended without its parent knowing yet.
std::optional<ProcessRecord> find_running_process(int id) noexcept {
  if (kill(id, 0) != 0) return std::nullopt;
  return ProcessRecord{.id = id, .group = getpgid(id), .session = getsid(id)};
}

std::vector<ProcessRecord> running_processes() {
  // The first number is that of ps itself, which would be a new child each time.
  const auto close_listing = [](std::FILE* listing) { pclose(listing); };
  const std::unique_ptr<std::FILE, decltype(close_listing)> listing(
      popen("echo $$; PATH=/usr/bin:/bin; exec ps -A -o pid= -o ppid= -o pgid=", "r"));
  std::vector<ProcessRecord> records;
  int lister = 0;
  if (listing == nullptr || std::fscanf(listing.get(), "%d", &lister) != 1) return records;
  for (ProcessRecord each; std::fscanf(listing.get(), "%d %d %d", &each.id, &each.parent, &each.group) == 3;) {
    each.session = getsid(each.id);
    if (each.id != lister) records.push_back(each);
  }
  return records;
}

}  // namespace perigee::platform
