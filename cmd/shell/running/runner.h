// Runs chunks for the command, and reports their errors.
#pragma once

#include <string_view>

#include "cmd/shell/running/report.h"
#include "vm/runtime/calls.h"
#include "vm/stdlib/chunk_loading.h"

namespace perigee::shell {

// Each function returns false after it has reported an error.
class Runner {
 public:
  // Reports start with `program`, unless it is empty.
  Runner(Thread& thread, std::string_view program) : thread_(thread), program_(program) {}

  // Takes the result of a function from chunk_loading.h, and leaves a loaded chunk on the stack.
  [[nodiscard]] bool check(LoadStatus status) const;

  // Calls the function under the top `argument_count` values. Ctrl-C may stop it.
  [[nodiscard]] bool call(int argument_count, int results, Builtin describe = describe_error) const;

  // Checks a chunk and calls it, without arguments or results.
  [[nodiscard]] bool run(LoadStatus status) const { return check(status) && call(0, 0); }

 private:
  Thread& thread_;
  std::string_view program_;
};

}  // namespace perigee::shell
