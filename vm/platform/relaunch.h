// Starts this process's program afresh, as it was started at first.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace perigee::platform {

class Relaunch {
 public:
  // Notes the arguments, the environment, the folder and the open files, before anything has changed them.
  Relaunch();

  // What the earlier run has passed to `run`, if this process is such a restart.
  [[nodiscard]] const std::optional<std::string>& note() const { return note_; }

  // Any thread may call this. The standard streams are kept, and files opened since are closed without being flushed.
  // It returns only on failure, with errno set.
  void run(const std::string& note) const;

 private:
  std::optional<std::string> note_;
  std::string program_;
  std::string folder_;
  std::vector<std::string> arguments_;
  std::vector<std::string> environment_;
  std::vector<int> descriptors_;
  std::vector<int> blocked_signals_;
};

}  // namespace perigee::platform
