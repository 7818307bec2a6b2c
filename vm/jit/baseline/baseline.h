// Baseline code: each instruction of a function becomes a *template*, a few machine instructions that do its usual
// case. That takes no feedback and no graph, so it costs a small fraction of what optimizing does.
//
// Invariants
// - Between two instructions, the frame is just what the interpreter would have, and no machine register holds
//   anything. So a template leaves every other case to the interpreter's own handler, which comes back by dispatching
//   on the next instruction: that is patched to Opcode::enter_baseline.
// - The code guesses nothing that can turn out wrong, and so lasts as long as its function.
// - It tests for hooks and interrupts at the function's entry and at each jump backward.
#pragma once

#include <cstdint>
#include <vector>

#include "vm/jit/code/code.h"
#include "vm/jit/code/lookup_cache.h"

namespace perigee::jit {

// What the Link of a call points to. As in a Fallback, the callee finds the way back here.
struct CallSite {
  FallbackHeader header;  // it has no owner
  Instruction call;
  Fallback::WayBack way_back;
};

struct BaselineCode {
  explicit BaselineCode(Function& compiled) : function(compiled) {}

  // Has the function run this code, or the interpreter. Frames that wait in the code go on in it either way.
  void activate();
  void deactivate();

  // Makes those frames go on in the interpreter, for good.
  void retire();

  Function& function;
  Handler entry = nullptr;
  CodeMemory::Piece memory;
  std::vector<CallSite> calls;
  bool is_active = false;
  bool is_retired = false;
};

// `closure` is one of the function's. False if the code is too large, or there is no executable memory for it.
bool compile_baseline(State& state, BaselineCode& code, Closure& closure, CodeMemory& memory, LookupCache& lookups);

}  // namespace perigee::jit
