// The head of a loop that is being built.
//
// The builder does not know yet what the body will do, so the head has no phis: every value is saved in its stack slot,
// and the body loads it again. Only constants stay known, in the slots that the loop does not assign. That is as good
// as it gets for a loop with a call. For the others, the passes bring the values back into registers.
//
// A LoopPlan is a prediction, and each back edge is checked against it. A path that does not fit cannot jump back. It
// enters another version of the loop, with a more careful plan.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// All of its slots are live at the head.
struct LoopPlan {
  struct Variable {
    int slot;
    bool keeps_tag;  // the one that it has on entry
  };

  explicit LoopPlan(Pool& pool) : live(pool), variables(pool), captured(pool) {}

  List<int> live;
  List<Variable> variables;  // the slots that its instructions assign
  List<int> captured;        // those that its closures capture
  bool keeps_closures_virtual = false;
  bool may_hoist_checks = true;
  float iterations = 1;  // for each entry
};

class Loop {
 public:
  // Ends the builder's block at a new head, and goes on from there.
  Loop(Builder& builder, LoopPlan plan);

  [[noreturn]] void jump_back();
  // Once the body is complete. Returns the paths that have come back to the head and did not fit.
  List<Path> finish();

 private:
  void allocate_objects();
  [[nodiscard]] bool can_stay_virtual(const VirtualObject& object) const;
  void add_captured_variables(const VirtualObject& closure);
  void enter_head();
  [[nodiscard]] bool is_variable(int slot) const;
  [[nodiscard]] bool fits_head() const;

  Builder& b_;
  LoopPlan plan_;
  LoopScope* scope_ = nullptr;
  Block* head_ = nullptr;
  std::uint16_t number_ = 0;  // see Slot::written_after_head
  List<Slot> slots_;          // as at the head
  List<VirtualObject*> objects_;
  List<int> new_tables_;  // the variables that a back edge brings a new table in
  List<Path> misfits_;
};

// For a path that has been waiting at an instruction after the end of some of its loops.
void leave_finished_loops(Builder& b, Path& path);

}  // namespace perigee::jit
