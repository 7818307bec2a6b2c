#include "vm/platform/descriptors.h"

#include <sys/resource.h>

#include <limits>

namespace perigee::platform {

std::size_t descriptor_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : std::numeric_limits<std::size_t>::max();
}

}  // namespace perigee::platform
