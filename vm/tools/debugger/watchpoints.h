// Expressions that stop the program when their value changes. They are evaluated before each line and each return.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/bytecode/names.h"
#include "vm/tools/debugger/expression.h"
#include "vm/tools/debugger/trigger.h"

namespace perigee::tools {

struct Watchpoint {
  int id = 0;
  std::string text;
  Expression expression;
  Trigger trigger = {};

  Held value = {};          // null until it has been evaluated
  bool has_failed = false;  // so `value` is an error
};

struct Change {
  int id;
  std::string description;  // "total has changed from 0 to 1 at sum.lua:3"
};

class Watchpoints {
 public:
  void add(Watchpoint watchpoint);
  bool remove(int id) { return watchpoints_.erase(id) != 0; }
  [[nodiscard]] const std::map<int, Watchpoint>& all() const { return watchpoints_; }
  [[nodiscard]] Watchpoint* find(int id);

  // The frame is about to run an instruction. Whether that starts a line or ends the call.
  bool is_due(const Frame& frame, const Instruction& instruction);
  // Evaluates all that are in scope, and gives the changes since the last time.
  std::vector<Change> look(Thread& running);
  // Removes and gives those whose locals have ended for good, or are about to as `returning` returns.
  std::vector<Watchpoint> take_expired(const Frame* returning);

 private:
  struct Position {
    const Thread* thread = nullptr;
    std::uint32_t base = 0;
    const Instruction* pc = nullptr;
    int line = 0;
  };

  std::map<int, Watchpoint> watchpoints_;
  Position last_;
  ShortSource running_source_;
  std::string finished_line_;  // "file:line" of what has run since the last look
};

}  // namespace perigee::tools
