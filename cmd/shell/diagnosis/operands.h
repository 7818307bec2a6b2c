// Works out, from the bytecode and the live variables of a frame, where the operands of its failing step came from.
// A temporary may be overwritten by then, so its lookup is done again, without running Lua code.
#pragma once

#include <optional>
#include <string_view>

#include "compiler/bytecode/step.h"
#include "vm/runtime/frames.h"

namespace perigee::shell {

// `object.name`, `object:name`, or a global.
struct Lookup {
  Value object;
  std::string_view name;
  Value result;
  bool is_global = false;
  bool is_method = false;
  int pc = 0;
  Operand object_operand;
};

// The lookup that gave the step at `pc` this operand, if it is one and its object can be found.
std::optional<Lookup> lookup_behind(const Frame& frame, int pc, Operand operand);

}  // namespace perigee::shell
