// Something that watches a whole run of a state.
#pragma once

#include <cerrno>
#include <cstring>
#include <optional>
#include <string>

namespace perigee::tools {

// Why it has failed, if it has.
using Complaint = std::optional<std::string>;

inline Complaint cannot(const std::string& action) {
  const char* reason = std::strerror(errno);
  return "cannot " + action + ": " + reason;
}

class Tool {
 public:
  Tool() = default;
  Tool(const Tool&) = delete;
  Tool& operator=(const Tool&) = delete;
  virtual ~Tool() = default;

  // Before any code is loaded.
  [[nodiscard]] virtual Complaint start() = 0;
  // When the run ends, in whatever way. Later calls do nothing.
  [[nodiscard]] virtual Complaint finish(int exit_status) = 0;
};

}  // namespace perigee::tools
