// Which registers an instruction reads and writes.
#pragma once

#include "vm/loader/opcodes.h"
#include "vm/loader/open_registers.h"

namespace perigee::jit {

constexpr int register_at(std::uint32_t offset) { return static_cast<int>(offset / Instruction::register_scale); }

inline RegisterSet registers(int first, int count) { return registers_from(first) & ~registers_from(first + count); }

struct RegisterEffects {
  RegisterSet read = {};  // a call reads every register below it too, since the collector and the debug library may
  RegisterSet written = {};
  RegisterSet freed = {};  // registers form a stack, and some instructions show where its top is afterwards
};

RegisterEffects effects_of(const Instruction& instruction);

}  // namespace perigee::jit
