// Which registers may hold an open upvalue or a to-be-closed variable, at each step of a Proto.
#pragma once

#include <bitset>

#include "compiler/bytecode/proto.h"
#include "compiler/support/buffer.h"

namespace perigee {

using RegisterSet = std::bitset<320>;

inline RegisterSet registers_from(int first) { return RegisterSet().set() << first; }

class OpenRegisters {
 public:
  explicit OpenRegisters(const Proto& proto, Memory& memory = system_memory());

  // Before the step at `pc` runs.
  [[nodiscard]] RegisterSet at(int pc) const { return sets_.empty() ? RegisterSet() : sets_[pc]; }

 private:
  Buffer<RegisterSet> sets_;  // none if the function never opens anything
};

// Whether any step of the function opens a register.
bool opens_registers(const Proto& proto);

}  // namespace perigee
