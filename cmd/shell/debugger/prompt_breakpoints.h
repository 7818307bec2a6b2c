// The prompt's commands that choose where the program stops.
#pragma once

#include <string_view>

#include "cmd/shell/debugger/json.h"
#include "vm/tools/debugger/debugger.h"

namespace perigee::shell {

class PromptBreakpoints {
 public:
  PromptBreakpoints(State& state, tools::Debugger& debugger) : state_(state), debugger_(debugger) {}

  // Each takes the rest of its command's line.
  void set_breakpoint(const Frame& frame, std::string_view argument, bool is_temporary);
  void set_watchpoint(Thread& running, const tools::Scope& scope, std::string_view argument);
  void remove(std::string_view argument);
  void catch_errors(std::string_view argument);
  void skip(std::string_view argument);
  void unskip(std::string_view argument);

  // What a restart keeps. A watchpoint names variables of this run, and so is not part of it.
  [[nodiscard]] Json saved() const;
  void restore(const Json& saved);

 private:
  void list() const;
  // Says what is wrong with it, if anything is.
  [[nodiscard]] bool check(std::string_view expression) const;

  State& state_;
  tools::Debugger& debugger_;
  int last_id_ = 0;
};

}  // namespace perigee::shell
