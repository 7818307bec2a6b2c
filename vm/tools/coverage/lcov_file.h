// An LCOV file that any number of runs change, also at the same time.
#pragma once

#include <functional>
#include <string>

#include "vm/tools/coverage/lcov_format.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

// Whether the file holds LCOV and could be changed. It is made if there is none.
Complaint check_lcov_file(const std::string& path);

// The file is replaced in one step, so a failure leaves it as it was. A pipe or a device counts as empty.
Complaint change_lcov_file(const std::string& path, const std::function<void(LcovText&)>& change);

}  // namespace perigee::tools
