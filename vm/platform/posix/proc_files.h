// Reading what Linux says about processes in /proc. Where that is missing, the answers are empty.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace perigee::platform {

std::string read_proc_file(const std::string& path);

std::vector<int> numbered_entries(const char* path);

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
