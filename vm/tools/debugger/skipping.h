// The files in which a step does not end.
#pragma once

#include <string>
#include <vector>

#include "vm/tools/debugger/sources.h"

namespace perigee::tools {

class SkippedFiles {
 public:
  SkippedFiles();

  [[nodiscard]] bool contains(const Source& source) const;

  // Wildcard patterns for a file or a folder. One that is not absolute may start at any folder of a file's path, but
  // not above the folder that the program started in, if the file lies below that.
  std::vector<std::string> patterns;

 private:
  std::string start_folder_;
};

}  // namespace perigee::tools
