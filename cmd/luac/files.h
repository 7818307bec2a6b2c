// The input and output of luac. Each function takes "-" for the standard stream, and throws Failure.
#pragma once

#include <string>
#include <string_view>

namespace perigee::luac {

std::string read_file(const std::string& path);

// An existing file keeps its contents if the new ones cannot be stored.
void write_file(const std::string& path, std::string_view bytes, bool is_executable = false);

}  // namespace perigee::luac
