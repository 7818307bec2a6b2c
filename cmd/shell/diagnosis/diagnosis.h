// What follows the message and traceback of a runtime error on a terminal: the source line, and a hint.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/runtime/state.h"

namespace perigee::shell {

// The report is made by the message handler, while the failing calls are still there, and printed after they are gone.
class Diagnosis : public Attachment {
 public:
  // For a message handler, which is the newest frame. Runs no Lua code.
  void examine(Thread& thread, std::string_view message);

  // The report, if `error` is the one that was examined.
  std::string take_report(std::string_view error);

  // Names the variables that are in scope though no function has them.
  std::function<std::vector<std::string_view>()> outer_variables;

 private:
  std::string message_;
  std::string report_;
};

}  // namespace perigee::shell
