// The file with this program, even if the dynamic loader was started and then told to run it.
#pragma once

#include <string>

namespace perigee::platform {

// Ask these before the working folder changes.

// A descriptor for reading it, or -1 with errno set.
int open_own_file();
// Absolute and free of links. Empty, with errno set, if the system does not tell.
std::string path_of_own_file();

// Whether the file reaches as far as the zero byte that the system has mapped from it at `address`. Touching a page
// that a file cut short does not have would end the process.
bool is_in_own_file(const char* address);

}  // namespace perigee::platform
