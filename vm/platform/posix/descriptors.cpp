#include "vm/platform/descriptors.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <limits>

namespace perigee::platform {

std::size_t descriptor_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : std::numeric_limits<std::size_t>::max();
}

bool has_free_descriptor() {
  const int descriptor = open("/", O_RDONLY | O_CLOEXEC);
  return descriptor >= 0 ? close(descriptor) == 0 : !means_no_descriptor(errno);
}

}  // namespace perigee::platform
