// The ways to finish an instruction. Its guards come before anything that it changes, because an exit runs the whole
// instruction again.
#pragma once

#include "vm/jit/builder/core/builder.h"

namespace perigee::jit {

// Those that must hold their values on the way to that instruction of the same frame.
RegisterSet live_registers_at(Builder& b, const Instruction* target);

// The instruction is complete, and that one of the same frame is next.
[[noreturn]] void go_to(Builder& b, const Instruction* target);
[[noreturn]] inline void go_on(Builder& b) { go_to(b, b.pc() + size_of(b.pc()->plain)); }
// The same where no instruction is complete.
[[noreturn]] void arrive_at(Builder& b, const Instruction* target);

// For an instruction whose result goes to R[a].
[[noreturn]] void finish_with(Builder& b, Boxed result);
// For a call.
[[noreturn]] void finish_call(Builder& b, std::span<const Boxed> results);
[[noreturn]] inline void finish_call(Builder& b, std::initializer_list<Boxed> results) {
  finish_call(b, std::span(results.begin(), results.size()));
}
// For a conditional jump. A side that has never been taken becomes an exit.
[[noreturn]] void finish_test(Builder& b, Check holds);
// For a test that a table passes one way, and that has gone the other way for everything else, as `otherwise` checks.
[[noreturn]] void finish_test_of_table(Builder& b, Node* tag, bool holds_for_table, Check otherwise);
[[noreturn]] void finish_test(Builder& b, bool holds);

// Code that has never run is left to an exit, unless it is only a few steps that need no feedback.
bool is_worth_building(const Builder& b, Instruction* pc);

}  // namespace perigee::jit
