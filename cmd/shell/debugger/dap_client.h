// How the client of the Debug Adapter Protocol counts lines and names files. Both of the adapter's threads use it.
#pragma once

#include <map>
#include <mutex>
#include <string>

#include "cmd/shell/debugger/json.h"
#include "vm/tools/debugger/sources.h"

namespace perigee::shell {

class DapClient {
 public:
  // Takes the arguments of `initialize`, or throws a Refusal. Those that it does not read name the client, or offer
  // requests and events that the adapter never sends.
  void initialize(const Json& arguments);

  [[nodiscard]] int line_from_client(int line) const;
  [[nodiscard]] int line_for_client(int line) const { return line - 1 + first_line_; }
  [[nodiscard]] int first_line() const { return first_line_; }
  [[nodiscard]] int first_column() const { return first_column_; }
  [[nodiscard]] bool shows_types() const { return shows_types_; }

  // From a path or a `file:` URI.
  [[nodiscard]] std::string path_from_client(const std::string& text) const;
  // An editor opens a file a second time if it is named another way. So this notes how the client spells an absolute
  // path and the folders above it, and `path_for_client` goes through the same links.
  void learn_spelling(const std::string& path);
  [[nodiscard]] std::string path_for_client(const tools::Source& source) const;

 private:
  int first_line_ = 1;
  int first_column_ = 1;
  bool uses_uris_ = false;
  bool shows_types_ = true;
  mutable std::mutex mutex_;
  std::map<std::string, std::string> spellings_;  // by the path without links
};

}  // namespace perigee::shell
