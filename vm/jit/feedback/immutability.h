// Which upvalues are never assigned once a closure has captured them. Only the debug library can change those.
#pragma once

#include <map>

#include "vm/loader/open_registers.h"
#include "vm/object/function.h"

namespace perigee::jit {

class Immutability {
 public:
  bool is_immutable(const Function& function, int upvalue);

  // Before any chunk that it has been asked about is freed.
  void forget() { chunks_.clear(); }

 private:
  // For each Proto of a chunk, the captures that may be assigned.
  using Assignments = std::map<const Proto*, RegisterSet>;

  std::map<const Proto*, Assignments> chunks_;  // by main function
};

}  // namespace perigee::jit
