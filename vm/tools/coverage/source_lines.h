// What the text of a Lua file says about its lines, without compiling it.
#pragma once

#include <string_view>
#include <vector>

namespace perigee::tools {

struct SourceLine {
  bool has_token = false;
  bool is_disabled = false;  // from the line of `-- luacov: disable` up to the one before `-- luacov: enable`
};

// Line n is at index n - 1. The text need not be valid Lua.
std::vector<SourceLine> scan_lines(std::string_view text);

}  // namespace perigee::tools
