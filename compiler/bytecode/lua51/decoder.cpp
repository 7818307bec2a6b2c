// Turns Lua 5.1 instructions into Steps.
#include "compiler/bytecode/decoders.h"
#include "compiler/bytecode/lua51/instructions.h"

namespace perigee::lua51 {

using namespace operands;

Glance glance(std::uint32_t word) {
  if (opcode_of(word) == opcode::getglobal) return {Operation::get, field::a.get(word)};
  if (opcode_of(word) == opcode::setglobal) return {Operation::set, field::a.get(word)};
  return lua53::glance(word);
}

int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter) { return filter.find<glance>(code, pc); }

Step decode(std::span<const std::uint32_t> code, int pc) {
  const Opcode own = opcode_of(code[pc]);
  if (own == opcode::getglobal || own == opcode::setglobal) {
    const Operand value = reg(field::a.get(code[pc]));
    const Operand name = constant(field::bx.get(code[pc]));
    if (own == opcode::getglobal)
      return {.operation = Operation::get, .a = value, .b = upvalue(environment_capture), .c = name};
    return {.operation = Operation::set, .a = upvalue(environment_capture), .b = name, .c = value};
  }
  if (own != Opcode::closure) return lua53::decode(code, pc);

  Step step = lua53::decode(code, pc);
  while (step.words < UINT8_MAX && word_after(code, pc + step.words - 1) == capture_word) ++step.words;
  return step;
}

}  // namespace perigee::lua51
