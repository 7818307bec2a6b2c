// The input and output of luac. Each function takes standard_stream as a path, and throws Failure.
#pragma once

#include <string>
#include <string_view>

namespace perigee::shell {

// As an input it means standard input, and as the output standard output.
inline constexpr std::string_view standard_stream = "-";

std::string read_file(const std::string& path);

// An existing file keeps its contents if the new ones cannot be stored.
void write_file(const std::string& path, std::string_view bytes, bool is_executable = false);

}  // namespace perigee::shell
