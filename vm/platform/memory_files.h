// Bytes in memory that stand in for a file.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace perigee::platform {

// A stream that reads and seeks as one of a regular file does, but may have no descriptor. The bytes outlive it. Null,
// with errno set, on failure.
std::FILE* open_bytes_for_reading(std::string_view bytes);

// Loads the shared library that `image` is the file of, and leaves no file behind. `shares_symbols` lets later
// libraries use its symbols. Gives the dynamic loader's handle, or null and the reason in `failure`.
void* load_library_image(std::string_view image, bool shares_symbols, std::string& failure);

}  // namespace perigee::platform
