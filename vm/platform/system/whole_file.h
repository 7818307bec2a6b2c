// Writing the output of a compiler.
#pragma once

#include <string>
#include <string_view>

namespace perigee::platform {

struct WriteFailure {
  const char* action;  // a verb, as in "cannot open"
  int code;            // a value of errno
};

// An existing file keeps its contents if the new ones cannot be stored. Throws WriteFailure.
void write_whole_file(const std::string& path, std::string_view bytes, bool is_executable);

// Makes a limit on file sizes an error like a full disk.
void survive_size_limit();

}  // namespace perigee::platform
