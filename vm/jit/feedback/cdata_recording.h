// Feedback for the instructions that meet cdata, and for calls of the FFI's and the `bit` library's functions.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "vm/jit/feedback/site.h"

namespace perigee::jit {

// A register, an upvalue, or else a constant in the instruction.
struct OperandSource {
  std::optional<std::uint16_t> offset = {};
  std::optional<std::uint16_t> upvalue = {};
  Value literal = {};
};

// In the order of ObjectFeedback::c_operands: an object, a key and any value, or the two sides of an operator.
struct OperandSources {
  std::array<OperandSource, 3> items = {};
  int count = 0;  // 0 for a call, and for an instruction that has no use for a cdata's type
};

OperandSources operand_sources(const Instruction& instruction);

// For any instruction but a call. If it is the FFI's to run, the result is the Lua function that it may call, or null.
std::optional<Function*> record_cdata_operands(Site& site);
// The values are the callee and its arguments. The result is the Lua function that a cdata may call, or null.
Function* record_cdata_call(Site& site, std::span<const Value> values);

}  // namespace perigee::jit
