// Adding a run's counts to the records of an LCOV file.
//
// Our records carry the version of their source. Counts for the same version add up, whatever the dialect, and those
// for an outdated one go. A record that another tool wrote is never dropped: it takes our counts if it is for the same
// lines and nothing of it would be lost, and otherwise gets one of ours beside it, which readers of LCOV add to it.
#pragma once

#include <map>
#include <string>

#include "vm/tools/coverage/lcov_format.h"
#include "vm/tools/coverage/source.h"

namespace perigee::tools {

struct CoverageRun {
  CoverageReport report;
  std::map<std::string, CoveredSource> sources;  // of each file in the report, by path
  const Dialect* dialect;
  CompileFunction compile;
};

void add_run(LcovText& lcov, const CoverageRun& run);

}  // namespace perigee::tools
