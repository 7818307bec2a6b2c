// POSIX gives no way to read the process's first arguments again.
#include "vm/platform/relaunch.h"

#include <cerrno>

namespace perigee::platform {

Relaunch::Relaunch() = default;

void Relaunch::run(const std::string& /*note*/) const { errno = ENOTSUP; }

}  // namespace perigee::platform
