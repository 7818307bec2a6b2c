// What the `#!` line of a script asks of `lua`. A bundle is not started through that line, so luac has to read it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace perigee::shell {

struct Shebang {
  std::string version;                  // from a name such as lua5.3, or from --std; empty if it gives none
  bool searches_script_folder = false;  // --script-path
  std::vector<std::string> options;     // the other words after the command
};

// `bytes` are those of the file, in any encoding that source may have.
Shebang read_shebang(std::string_view bytes);

}  // namespace perigee::shell
