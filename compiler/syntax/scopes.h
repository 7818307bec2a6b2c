// Tracks the open functions and blocks while the parser runs: which variable a name means, which register or upvalue
// holds it, and where each goto leads. Every fault is reported at the token where stock Lua finds it.
//
// Nothing is searched for. A symbol points to its innermost variable, and a table by symbol holds its innermost label
// and the gotos that wait for one.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "compiler/dialect/dialect.h"
#include "compiler/syntax/ast.h"
#include "compiler/syntax/lexer.h"

namespace perigee::front_end {

class Scopes {
 public:
  // `environment` is _ENV, which becomes the main function's upvalue. Where functions have environments, it becomes
  // every function's, and no name refers to it.
  Scopes(const Lexer& lexer, const Dialect& dialect, Variable& environment, Memory& memory);

  // A function has a block of its own. Closing it completes `function`, whose captures last until the next one opens.
  void open_function(Function& function);
  void close_function();
  [[nodiscard]] Function& function() const { return *functions_[depth_].node; }

  // `exit` is given for a loop. Closing returns whether a variable of the block must be closed.
  void open_block(JumpTarget* exit = nullptr);
  bool close_block();

  // Checks that the function has room for the `count`th variable of a declaration.
  void check_room_for_variable(int count) const;
  // Brings the list of variables that starts with `first` into scope.
  void activate(Variable* first);
  [[nodiscard]] bool has_variable_to_close() const { return blocks_.back().has_variable_to_close; }
  [[nodiscard]] bool is_in_loop() const { return blocks_.back().is_in_loop; }
  [[nodiscard]] std::size_t variable_count() const { return active_.size(); }
  // Whether a later statement could be the other end of a jump.
  [[nodiscard]] bool has_open_jumps() const { return !labels_.empty() || !gotos_.empty(); }
  // Whether any `global` statement is in scope.
  [[nodiscard]] bool has_declared_globals() const { return global_count_ != 0; }

  // Makes `variable` reachable from the current function: afterwards its slot is a register or an upvalue there.
  void reach(Variable& variable) {
    if (variable.reach_depth != depth_) capture(variable);
  }
  [[nodiscard]] bool is_own(const Variable& variable) const { return variable.owner_depth == depth_; }

  // In scopes_jumps.cpp. `name` is null for `break`.
  void add_goto(Goto& node, const Symbol* name, int line);
  void declare_label(Label& node, const Symbol& name, int line);
  // Leads the waiting gotos to a declared label. After the last statement of a block, its variables are out of scope.
  void place_label(const Symbol& name, bool ends_block);

  [[noreturn]] void fail_limit(std::string_view what, int limit) const { fail_limit(what, limit, depth_); }

 private:
  static constexpr int none = -1;

  // How much is in scope at some point.
  struct Level {
    int variables = 0;  // an index into active_
    int registers = 0;
  };

  struct FunctionScope {
    Function* node = nullptr;
    std::vector<Capture> captures;
    std::vector<Variable*> captured;  // one for each capture
    std::size_t first_block = 0;
    Level outer_level;
  };

  // A goto that jumps into the scope of a variable.
  struct Intrusion {
    const Symbol* label = nullptr;
    int line = 0;
    const Symbol* variable = nullptr;
  };

  struct BlockScope {
    Level level;
    int first_label;
    int first_goto;
    JumpTarget* exit;
    // These two also look at the enclosing blocks of the function.
    bool has_variable_to_close;
    bool is_in_loop;
    Intrusion intrusion = {};  // the first, if it is reported when the block ends
  };

  struct VisibleLabel {
    JumpTarget* target;
    const Symbol* name;
    int line;
    Level level;
    int shadowed;  // an index into labels_
  };

  struct WaitingGoto {
    Goto* node;  // null once it has found its label
    const Symbol* name;
    int line;
    Level level;
    int previous;  // the one before it that waits for the same name, as an index into gotos_
  };

  struct NameJumps {
    int label = none;
    int last_goto = none;
  };

  void capture(Variable& variable);
  [[noreturn]] void fail_limit(std::string_view what, int limit, int depth) const;

  NameJumps& jumps_of(const Symbol& name);
  [[nodiscard]] int first_label_in_sight() const;
  static void lead_forward(WaitingGoto& waiting, JumpTarget& target);
  static void lead_backward(WaitingGoto& waiting, const VisibleLabel& label);
  void wait(WaitingGoto waiting);
  void close_jumps(const BlockScope& block, bool must_close);
  [[noreturn]] void fail_intrusion(const Intrusion& intrusion) const;
  [[noreturn]] void fail_without_label(const WaitingGoto& waiting) const;

  const Lexer& lexer_;
  const Dialect& dialect_;
  Variable& environment_;
  int depth_ = 0;
  int register_count_ = 0;
  int global_count_ = 0;
  std::vector<FunctionScope> functions_;  // by depth; entries past depth_ keep their memory for reuse
  Buffer<BlockScope> blocks_;
  Buffer<Variable*> active_;
  Buffer<VisibleLabel> labels_;
  Buffer<WaitingGoto> gotos_;
  Buffer<WaitingGoto> leaving_;  // scratch space of close_jumps
  Buffer<NameJumps> jumps_by_symbol_;
};

}  // namespace perigee::front_end
