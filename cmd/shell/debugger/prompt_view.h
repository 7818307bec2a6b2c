// The prompt's commands that look at a program that has stopped.
#pragma once

#include <string>
#include <string_view>

#include "vm/tools/debugger/debugger.h"

namespace perigee::shell {

class PromptView {
 public:
  PromptView(const tools::Stop& stop, tools::Sources& sources);

  [[nodiscard]] const tools::Stop& stop() const { return stop_; }
  // Of the call that `up` and `down` have chosen.
  [[nodiscard]] tools::Scope scope() const { return {sources_, frame()}; }

  // Says why and where the program has stopped.
  void announce();

  void backtrace() const;
  void select(int direction, std::string_view count_text);
  void list(std::string_view line_text);
  void locals() const;
  void print(std::string_view text) const;

 private:
  [[nodiscard]] const Frame& frame() const { return stop_.calls[selected_]; }
  // Gives the last line that it has shown, or 0.
  int show_lines(int first, int last) const;
  [[nodiscard]] std::string source_text() const;

  const tools::Stop& stop_;
  tools::Sources& sources_;
  std::size_t selected_;
  int last_listed_ = 0;  // in the chosen call's source
};

}  // namespace perigee::shell
