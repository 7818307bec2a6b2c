// A function's baseline code, and the ways to switch it on and off. baseline.h describes the tier.
#pragma once

#include <vector>

#include "vm/jit/code/code.h"

namespace perigee::jit {

// What the Link of a call points to. As in a Fallback, the callee finds its continuation here.
struct CallSite {
  FallbackHeader header;  // it has no owner
  Instruction call;
  Fallback::Continuation continuation;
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

}  // namespace perigee::jit
