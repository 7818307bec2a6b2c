// The file that this process was started from.
#pragma once

#include <string>

namespace perigee::platform {

// A descriptor for reading it, or -1 with errno set.
int open_own_file();
// Empty, with errno set, if the system does not tell.
std::string path_of_own_file();

}  // namespace perigee::platform
