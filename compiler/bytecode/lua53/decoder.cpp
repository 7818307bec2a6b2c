// Turns Lua 5.3 instructions into Steps.
#include <limits>

#include "compiler/bytecode/decoders.h"
#include "compiler/bytecode/lua53/instructions.h"

namespace perigee::lua53 {
namespace {

using namespace operands;

constexpr Operand reg_or_constant(int value) {
  return value >= constant_bit ? constant(value - constant_bit) : reg(value);
}

Step decode_test(std::uint32_t word, std::uint32_t jump, int pc) {
  if (opcode_of(jump) != Opcode::jmp) return {};
  const Opcode opcode = opcode_of(word);
  Step step{.operation = info(opcode).operation, .words = 2};
  step.target = pc + 2 + field::sbx.get(jump);
  step.close_from = field::a.get(jump) - 1;

  const int a = field::a.get(word);
  const int b = field::b.get(word);
  const int c = field::c.get(word);
  if (step.operation == Operation::jump_if_truthy) {
    step.expected = c != 0;
    step.b = reg(opcode == Opcode::test ? a : b);
    if (opcode == Opcode::testset) step.a = reg(a);
  } else {
    if (a > 1) return {};
    step.expected = a != 0;
    step.b = reg_or_constant(b);
    step.c = reg_or_constant(c);
  }
  return step;
}

Step decode_set_list(std::uint32_t word, std::uint32_t extra) {
  const bool extended = field::c.get(word) == 0;
  if (extended && opcode_of(extra) != Opcode::extraarg) return {};
  const std::int64_t batch = extended ? field::ax.get(extra) : field::c.get(word);
  const std::int64_t items_before = (batch - 1) * list_batch_size;
  if (items_before < 0 || items_before > std::numeric_limits<std::int32_t>::max()) return {};
  const int items = field::b.get(word);
  return {.operation = Operation::set_list,
          .words = static_cast<std::uint8_t>(extended ? 2 : 1),
          .a = reg(field::a.get(word)),
          .b = integer(static_cast<int>(items_before)),
          .count = items == 0 ? open_count : items};
}

}  // namespace

Glance glance(std::uint32_t word) {
  const Opcode opcode = opcode_of(word);
  return {is_known(opcode) ? info(opcode).operation : Operation::invalid, field::a.get(word)};
}

[[gnu::flatten]] int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter) {
  return filter.find<glance>(code, pc);
}

Step decode(std::span<const std::uint32_t> code, int pc) {
  const std::uint32_t word = code[pc];
  const Opcode opcode = opcode_of(word);
  if (!is_known(opcode)) return {};
  if (opcode >= Opcode::eq && opcode <= Opcode::testset) return decode_test(word, word_after(code, pc), pc);

  const Operation operation = info(opcode).operation;
  const Operand a = reg(field::a.get(word));
  const int b = field::b.get(word);
  const int c = field::c.get(word);
  const int destination = pc + 1 + field::sbx.get(word);
  if (opcode >= Opcode::add && opcode <= Opcode::shr)
    return {.operation = operation, .a = a, .b = reg_or_constant(b), .c = reg_or_constant(c)};

  switch (opcode) {
    case Opcode::move:
    case Opcode::unm:
    case Opcode::bnot:
    case Opcode::not_:
    case Opcode::len: return {.operation = operation, .a = a, .b = reg(b)};
    case Opcode::loadk: return {.operation = operation, .a = a, .b = constant(field::bx.get(word))};
    case Opcode::loadkx: {
      const std::uint32_t extra = word_after(code, pc);
      if (opcode_of(extra) != Opcode::extraarg) return {};
      return {.operation = operation, .words = 2, .a = a, .b = constant(field::ax.get(extra))};
    }
    case Opcode::loadbool:
      if (c != 0) return {.operation = Operation::move_and_skip, .a = a, .b = boolean(b != 0), .target = pc + 2};
      return {.operation = operation, .a = a, .b = boolean(b != 0)};
    case Opcode::loadnil: return {.operation = operation, .a = a, .count = b + 1};
    case Opcode::getupval: return {.operation = operation, .a = a, .b = upvalue(b)};
    case Opcode::setupval: return {.operation = operation, .a = upvalue(b), .b = a};

    case Opcode::gettabup: return {.operation = operation, .a = a, .b = upvalue(b), .c = reg_or_constant(c)};
    case Opcode::gettable:
    case Opcode::self: return {.operation = operation, .a = a, .b = reg(b), .c = reg_or_constant(c)};
    case Opcode::settabup:
      return {.operation = operation, .a = upvalue(a.index), .b = reg_or_constant(b), .c = reg_or_constant(c)};
    case Opcode::settable: return {.operation = operation, .a = a, .b = reg_or_constant(b), .c = reg_or_constant(c)};
    case Opcode::newtable:
      return {.operation = operation, .a = a, .count = decode_table_size(b), .results = decode_table_size(c)};
    case Opcode::setlist: return decode_set_list(word, word_after(code, pc));

    case Opcode::concat: return {.operation = operation, .a = a, .b = reg(b), .count = c - b + 1};
    case Opcode::jmp: return {.operation = operation, .target = destination, .close_from = a.index - 1};
    case Opcode::closure: return {.operation = operation, .a = a, .count = field::bx.get(word)};
    case Opcode::vararg: return {.operation = operation, .a = a, .results = b - 1};

    case Opcode::call: return {.operation = operation, .a = a, .count = b - 1, .results = c - 1};
    case Opcode::tailcall: return {.operation = operation, .a = a, .count = b - 1, .results = open_count};
    case Opcode::return_: return {.operation = operation, .a = b == 1 ? reg(0) : a, .count = b - 1};

    case Opcode::forprep: return {.operation = operation, .a = a, .b = reg(a.index + 3), .target = destination + 1};
    case Opcode::forloop: return {.operation = operation, .a = a, .b = reg(a.index + 3), .target = destination};
    case Opcode::tforcall:
      return {.operation = operation, .a = a, .b = reg(a.index + 3), .c = reg(a.index + 2), .results = c};
    case Opcode::tforloop:  // A is the control value
      return {.operation = operation, .a = reg(a.index - 2), .b = reg(a.index + 1), .c = a, .target = destination};

    default: return {};  // an EXTRAARG on its own
  }
}

}  // namespace perigee::lua53
