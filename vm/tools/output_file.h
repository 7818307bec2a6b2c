// Writing a tool's report. The script may have closed or changed any FILE, so this takes descriptors.
#pragma once

#include <string_view>

namespace perigee::tools {

// These return false, with errno set, on failure.
bool write_all(int descriptor, std::string_view bytes);
// It closes the file too.
bool replace_contents(int descriptor, std::string_view bytes);

}  // namespace perigee::tools
