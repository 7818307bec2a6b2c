// The arguments of the Debug Adapter Protocol's `launch`.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cmd/shell/debugger/dap_client.h"
#include "vm/platform/paths.h"

namespace perigee::shell {

// Both functions throw a Refusal.
struct DapLaunch {
  // Checks them all, and changes nothing. A relative `cwd` starts at `start_folder`.
  static DapLaunch read(const Json& arguments, const DapClient& client, const std::string& start_folder);
  // Gives the process the folder, the environment and the input.
  void apply() const;

  [[nodiscard]] std::string in_folder(const std::string& path) const {
    return platform::has_root(path) ? path : folder + "/" + path;
  }

  std::vector<std::string> words;  // the script and its arguments
  std::string folder;
  std::vector<std::pair<std::string, std::optional<std::string>>> environment;  // one without a value is removed
  std::string input;
  std::vector<std::string> skipped_files;
  bool stops_on_entry = false;
  bool debugs = true;
};

}  // namespace perigee::shell
