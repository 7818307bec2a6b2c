// An LCOV file that any number of runs add to, also at the same time.
#pragma once

#include <string>

#include "vm/tools/coverage/report.h"
#include "vm/tools/tool.h"

namespace perigee::tools {

// The file is made if there is none. It is replaced in one step, so a failure leaves it as it was.
Complaint add_to_lcov_file(const std::string& path, const CoverageReport& report);

}  // namespace perigee::tools
