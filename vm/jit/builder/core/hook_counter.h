// Keeps a count hook exact in compiled code. It does nothing unless Code::counts_instructions.
//
// A path adds up the weights of its instructions at compile time, and subtracts them from Thread::hook_countdown only
// where it has to: before a merge with a path that has another count, and before other code runs. An exit subtracts the
// rest. The hook itself is the interpreter's job: now and then the code checks that the countdown outlasts the longest
// run to the next check, and otherwise exits.
#pragma once

#include "vm/jit/builder/core/path.h"

namespace perigee::jit {

class Builder;

class HookCounter {
 public:
  HookCounter(Builder& builder, Path& path) : b_(builder), path_(path) {}

  void at_entry();
  void before_instruction();
  void after_instruction();
  void before_inlined_metamethod();
  // Other code is going to finish this instruction, and may change the countdown.
  void before_hand_over();
  // Subtracts what has been counted.
  void flush();
  // The graph is complete.
  void finish();

 private:
  Builder& b_;
  Path& path_;
  Node* negated_margin_ = nullptr;  // a constant that is filled in at the end
  int longest_run_ = 0;
};

}  // namespace perigee::jit
