// The decoder of each instruction set, behind `decode`, and what they share.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>

#include "compiler/bytecode/step.h"

namespace perigee {

// What one word says by itself, which is several times quicker to find than a Step.
struct Glance {
  Operation operation;  // of the step that it would start
  int a;
};

// The words that start one of some operations, or that have a certain `a`.
class WordFilter {
 public:
  constexpr WordFilter(std::initializer_list<Operation> operations, int a = no_register) : a_(a) {
    static_assert(static_cast<int>(Operation::iterator_loop) < 64);
    for (const Operation operation : operations) operations_ |= std::uint64_t{1} << static_cast<int>(operation);
  }

  // The first from `pc` on, or the end of the code. Each decoder has this as `find_word`, with its `glance` inlined.
  template <Glance (*glance)(std::uint32_t)>
  [[nodiscard]] int find(std::span<const std::uint32_t> code, int pc) const {
    for (; pc < std::ssize(code); ++pc) {
      const Glance word = glance(code[pc]);
      if (word.a == a_ || (operations_ >> static_cast<int>(word.operation) & 1) != 0) break;
    }
    return pc;
  }

 private:
  std::uint64_t operations_ = 0;
  int a_;
};

namespace lua51 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter);
}  // namespace lua51

// Also for 5.2.
namespace lua53 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter);
}  // namespace lua53

namespace lua54 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter);
}  // namespace lua54

namespace lua55 {
Step decode(std::span<const std::uint32_t> code, int pc);
Glance glance(std::uint32_t word);
int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter);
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
