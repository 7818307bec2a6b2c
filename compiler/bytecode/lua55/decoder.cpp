// Turns Lua 5.5 instructions into Steps.
#include "compiler/bytecode/lua54/decoder.h"

#include "compiler/bytecode/decoders.h"
#include "compiler/bytecode/lua55/instructions.h"

namespace perigee::lua55 {

using namespace operands;

Glance glance(std::uint32_t word) {
  if (opcode_of(word) == opcode::getvarg) return {Operation::get_vararg, field::a.get(word)};
  if (opcode_of(word) == opcode::errnnil) return {Operation::require_nil, field::a.get(word)};
  return lua54::glance(as_lua54(word));
}

[[gnu::flatten]] int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter) {
  return filter.find<glance>(code, pc);
}

Step decode(std::span<const std::uint32_t> code, int pc) {
  const Operand a = reg(field::a.get(code[pc]));
  if (opcode_of(code[pc]) == opcode::getvarg)
    return {.operation = Operation::get_vararg, .a = a, .c = reg(field::c.get(code[pc]))};
  if (opcode_of(code[pc]) == opcode::errnnil) {
    const int name = field::bx.get(code[pc]);
    return {.operation = Operation::require_nil, .a = a, .b = name != 0 ? constant(name - 1) : Operand{}};
  }

  const std::uint32_t word = as_lua54(code[pc]);
  const std::uint32_t following = as_lua54(word_after(code, pc));
  if (opcode_of(word) == Opcode::newtable) return lua54::decode_new_table(word, following, table_fields);
  if (opcode_of(word) == Opcode::setlist) return lua54::decode_set_list(word, following, table_fields);
  Step step = lua54::decode_words(word, following, pc);
  switch (opcode_of(word)) {
    case Opcode::self: step.c.kind = Operand::Kind::constant; break;
    case Opcode::varargprep: step.b = {}; break;
    case Opcode::vararg: step.b = field::k.get(word) != 0 ? reg(field::b.get(word)) : Operand{}; break;
    case Opcode::forprep:
    case Opcode::forloop:
    case Opcode::tforprep: step.b = reg(a.index + 2); break;
    case Opcode::tforcall:
    case Opcode::tforloop: step.b = step.c = reg(a.index + 3); break;
    default: break;
  }
  return step;
}

}  // namespace perigee::lua55
