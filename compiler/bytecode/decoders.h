// The decoder of each instruction set, behind `decode`, and what they share.
#pragma once

#include <cstdint>
#include <span>

#include "compiler/bytecode/step.h"

namespace perigee {

// What one word says by itself, which is several times quicker to find than a Step.
struct Glance {
  Operation operation;  // of the step that it would start
  int a;
};

namespace lua53 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
}  // namespace lua53

namespace lua54 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
}  // namespace lua54

namespace lua55 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
}  // namespace lua55

namespace operands {
constexpr Operand reg(int index) { return {Operand::Kind::reg, index}; }
constexpr Operand constant(int index) { return {Operand::Kind::constant, index}; }
constexpr Operand upvalue(int index) { return {Operand::Kind::upvalue, index}; }
constexpr Operand integer(int value) { return {Operand::Kind::integer, value}; }
constexpr Operand floating(int value) { return {Operand::Kind::floating, value}; }
constexpr Operand boolean(bool value) { return {Operand::Kind::boolean, value ? 1 : 0}; }
}  // namespace operands

// The word after the one at `pc`. Past the end it is one that no instruction set knows.
constexpr std::uint32_t word_after(std::span<const std::uint32_t> code, int pc) {
  const auto next = static_cast<std::size_t>(pc) + 1;
  return next < code.size() ? code[next] : ~std::uint32_t{0};
}

}  // namespace perigee
