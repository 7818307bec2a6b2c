// The file that a function comes from.
#pragma once

#include <cstdlib>
#include <memory>
#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee::tools {

// Absolute and without links, or empty if there is no such file.
inline std::string real_path(const std::string& path) {
  const std::unique_ptr<char, decltype(&std::free)> resolved(realpath(path.c_str(), nullptr), std::free);
  return resolved != nullptr ? resolved.get() : "";
}

// Ask when the chunk is loaded: the program may change its folder later.
inline std::string source_path(const Proto& proto) {
  return proto.source && proto.source->starts_with('@') ? real_path(std::string(proto.source->substr(1))) : "";
}

}  // namespace perigee::tools
