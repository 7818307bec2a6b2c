// The processes of the system. Where it does not tell, as without Linux's /proc, the answers are empty.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace perigee::platform {

struct ProcessRecord {
  int id = 0;
  int parent = 0;
  int group = 0;
  int session = 0;
  std::uint64_t start_time = 0;
};

// A process that has ended no longer runs, even if its parent has yet to wait for it.
std::optional<ProcessRecord> find_running_process(int id) noexcept;
std::vector<ProcessRecord> running_processes();

}  // namespace perigee::platform
