// The file that a function comes from.
#pragma once

#include <string>

#include "compiler/bytecode/proto.h"
#include "vm/platform/c_runtime.h"

namespace perigee::tools {

// Absolute and without links, or empty if there is no such file.
inline std::string real_path(const std::string& path) { return platform::real_path(path.c_str()); }

// Ask when the chunk is loaded: the program may change its folder later.
inline std::string source_path(const Proto& proto) {
  return proto.source && proto.source->starts_with('@') ? real_path(std::string(proto.source->substr(1))) : "";
}

}  // namespace perigee::tools
