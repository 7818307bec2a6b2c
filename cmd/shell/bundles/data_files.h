// The files and folders that `--data` names, as entries of an archive.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cmd/shell/bundles/archive.h"
#include "cmd/shell/bundles/reporter.h"
#include "cmd/shell/files/inputs.h"

namespace perigee::shell {

// Each is named by its path from the folder of the main file's real file, where the program finds it when it runs from
// source. Neither the order of `paths` nor their spelling changes the result. Nor does an earlier executable at
// `output`, which is left out of a folder. Throws Failure.
std::vector<Entry> collect_data(std::span<const std::string> paths, const std::string& main_file,
                                const std::string& output, Inputs& inputs, const Reporter& report);

}  // namespace perigee::shell
