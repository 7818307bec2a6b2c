// Reading Linux's /proc. Where that is missing, the answers are empty.
#pragma once

#include <string>
#include <vector>

namespace perigee::platform {

std::string read_proc_file(const std::string& path);

std::vector<int> numbered_entries(const char* path);

}  // namespace perigee::platform
