// Turns Lua 5.4 instructions into Steps.
#include <algorithm>
#include <limits>

#include "compiler/bytecode/decoders.h"
#include "compiler/bytecode/lua54/decoder.h"
#include "compiler/bytecode/lua54/instructions.h"

namespace perigee::lua54 {
namespace {

using namespace operands;

constexpr std::int64_t largest_count = std::numeric_limits<std::int32_t>::max();

// A size, with its high bits from the EXTRAARG that follows if k is set.
constexpr std::int64_t extended(BitField size, std::uint32_t word, std::uint32_t extra) {
  const std::int64_t high = field::k.get(word) != 0 ? field::ax.get(extra) : 0;
  return (high << size.width) + size.get(word);
}

// An operator is followed by its fallback, which calls the metamethod. The operator may have been rewritten for speed
// (`x - 1` adds -1, `2 * x` is `x * 2`), but the fallback keeps the source's form, so the Step is taken from that.
// The two must describe the same calculation.
Step decode_operator(std::uint32_t word, std::uint32_t fallback) {
  const Opcode opcode = opcode_of(word);
  const OpcodeInfo& described = info(opcode);
  const int event = field::c.get(fallback);
  const bool swapped = field::k.get(fallback) != 0;

  Operation operation = described.operation;
  Opcode expected_fallback = Opcode::mmbin;
  Operand other = reg(field::c.get(word));
  int expected_b = other.index;
  if (described.c == FieldKind::constant) {
    expected_fallback = Opcode::mmbink;
    other.kind = Operand::Kind::constant;
  } else if (described.c == FieldKind::signed_number) {
    expected_fallback = Opcode::mmbini;
    other = integer(field::sc.get(word));
    if (event != event_of(operation) && opcode != Opcode::shli) {
      operation = opcode == Opcode::addi ? Operation::subtract : Operation::shift_left;
      other.index = -other.index;
    }
    expected_b = other.index + field::sb.bias;
  }

  const bool commutes = operation == Operation::add || operation == Operation::multiply ||
                        (operation >= Operation::bit_and && operation <= Operation::bit_xor);
  const bool order_agrees = commutes || swapped == (opcode == Opcode::shli);
  if (opcode_of(fallback) != expected_fallback || event != event_of(operation) || !order_agrees ||
      field::a.get(fallback) != field::b.get(word) || field::b.get(fallback) != expected_b) {
    return {};
  }
  const Operand first = reg(field::b.get(word));
  return {.operation = operation,
          .words = 2,
          .a = reg(field::a.get(word)),
          .b = swapped ? other : first,
          .c = swapped ? first : other};
}

Step decode_test(std::uint32_t word, std::uint32_t jump, int pc) {
  if (opcode_of(jump) != Opcode::jmp) return {};
  const Opcode opcode = opcode_of(word);
  Step step{.operation = info(opcode).operation, .words = 2, .expected = field::k.get(word) != 0};
  step.target = pc + 2 + field::sj.get(jump);

  const Operand a = reg(field::a.get(word));
  const Operand immediate = field::c.get(word) != 0 ? floating(field::sb.get(word)) : integer(field::sb.get(word));
  step.b = a;
  switch (opcode) {
    case Opcode::test: break;
    case Opcode::testset:
      step.a = a;
      step.b = reg(field::b.get(word));
      break;
    case Opcode::eqk: step.c = constant(field::b.get(word)); break;
    case Opcode::eqi:
    case Opcode::lti:
    case Opcode::lei: step.c = immediate; break;
    case Opcode::gti:
    case Opcode::gei:
      step.b = immediate;
      step.c = a;
      break;
    default: step.c = reg(field::b.get(word)); break;
  }
  return step;
}

}  // namespace

Step decode_new_table(std::uint32_t word, std::uint32_t extra, TableFields fields) {
  if (opcode_of(extra) != Opcode::extraarg) return {};
  const int log_fields = fields.small.get(word);  // plus one, so that zero can mean none
  return {.operation = Operation::new_table,
          .words = 2,
          .a = reg(field::a.get(word)),
          .count = static_cast<std::int32_t>(std::min(extended(fields.large, word, extra), largest_count)),
          .results = log_fields == 0 ? 0 : 1 << std::min(log_fields - 1, 30)};
}

Step decode_set_list(std::uint32_t word, std::uint32_t extra, TableFields fields) {
  const bool is_extended = field::k.get(word) != 0;
  const std::int64_t items_before = extended(fields.large, word, extra);
  if ((is_extended && opcode_of(extra) != Opcode::extraarg) || items_before > largest_count) return {};
  const int items = fields.small.get(word);
  return {.operation = Operation::set_list,
          .words = static_cast<std::uint8_t>(is_extended ? 2 : 1),
          .a = reg(field::a.get(word)),
          .b = integer(static_cast<int>(items_before)),
          .count = items == 0 ? open_count : items};
}

Glance glance(std::uint32_t word) {
  const Opcode opcode = opcode_of(word);
  return {is_known(opcode) ? info(opcode).operation : Operation::invalid, field::a.get(word)};
}

[[gnu::flatten]] int find_word(std::span<const std::uint32_t> code, int pc, WordFilter filter) {
  return filter.find<glance>(code, pc);
}

[[gnu::flatten]] Step decode(std::span<const std::uint32_t> code, int pc) {
  return decode_words(code[pc], word_after(code, pc), pc);
}

Step decode_words(std::uint32_t word, std::uint32_t following, int pc) {
  const Opcode opcode = opcode_of(word);
  if (!is_known(opcode)) return {};
  if (opcode >= Opcode::addi && opcode <= Opcode::shr) return decode_operator(word, following);
  if (opcode >= Opcode::eq && opcode <= Opcode::testset) return decode_test(word, following, pc);

  const Operation operation = info(opcode).operation;
  const Operand a = reg(field::a.get(word));
  const int b = field::b.get(word);
  const int c = field::c.get(word);
  const int bx = field::bx.get(word);
  const Operand selected_c = field::k.get(word) != 0 ? constant(c) : reg(c);
  const int next = pc + 1;

  switch (opcode) {
    case Opcode::move:
    case Opcode::unm:
    case Opcode::bnot:
    case Opcode::not_:
    case Opcode::len: return {.operation = operation, .a = a, .b = reg(b)};
    case Opcode::loadi: return {.operation = operation, .a = a, .b = integer(field::sbx.get(word))};
    case Opcode::loadf: return {.operation = operation, .a = a, .b = floating(field::sbx.get(word))};
    case Opcode::loadk: return {.operation = operation, .a = a, .b = constant(bx)};
    case Opcode::loadkx: {
      if (opcode_of(following) != Opcode::extraarg) return {};
      return {.operation = operation, .words = 2, .a = a, .b = constant(field::ax.get(following))};
    }
    case Opcode::loadfalse: return {.operation = operation, .a = a, .b = boolean(false)};
    case Opcode::lfalseskip: return {.operation = operation, .a = a, .b = boolean(false), .target = next + 1};
    case Opcode::loadtrue: return {.operation = operation, .a = a, .b = boolean(true)};
    case Opcode::loadnil: return {.operation = operation, .a = a, .count = b + 1};
    case Opcode::getupval: return {.operation = operation, .a = a, .b = upvalue(b)};
    case Opcode::setupval: return {.operation = operation, .a = upvalue(b), .b = a};

    case Opcode::gettabup: return {.operation = operation, .a = a, .b = upvalue(b), .c = constant(c)};
    case Opcode::gettable: return {.operation = operation, .a = a, .b = reg(b), .c = reg(c)};
    case Opcode::geti: return {.operation = operation, .a = a, .b = reg(b), .c = integer(c)};
    case Opcode::getfield: return {.operation = operation, .a = a, .b = reg(b), .c = constant(c)};
    case Opcode::settabup: return {.operation = operation, .a = upvalue(a.index), .b = constant(b), .c = selected_c};
    case Opcode::settable:
    case Opcode::self: return {.operation = operation, .a = a, .b = reg(b), .c = selected_c};
    case Opcode::seti: return {.operation = operation, .a = a, .b = integer(b), .c = selected_c};
    case Opcode::setfield: return {.operation = operation, .a = a, .b = constant(b), .c = selected_c};
    case Opcode::newtable: return decode_new_table(word, following, table_fields);
    case Opcode::setlist: return decode_set_list(word, following, table_fields);

    case Opcode::concat: return {.operation = operation, .a = a, .b = a, .count = b};
    case Opcode::close: return {.operation = operation, .close_from = a.index};
    case Opcode::tbc: return {.operation = operation, .a = a};
    case Opcode::jmp: return {.operation = operation, .target = next + field::sj.get(word)};
    case Opcode::closure: return {.operation = operation, .a = a, .count = bx};
    case Opcode::varargprep: return {.operation = operation, .b = integer(a.index)};
    case Opcode::vararg: return {.operation = operation, .a = a, .results = c - 1};

    case Opcode::call: return {.operation = operation, .a = a, .count = b - 1, .results = c - 1};
    case Opcode::tailcall: return {.operation = operation, .a = a, .count = b - 1, .results = open_count};
    case Opcode::return_: return {.operation = operation, .a = b == 1 ? reg(0) : a, .count = b - 1};
    case Opcode::return0: return {.operation = operation, .a = reg(0), .count = 0};
    case Opcode::return1: return {.operation = operation, .a = a, .count = 1};

    case Opcode::forprep: return {.operation = operation, .a = a, .b = reg(a.index + 3), .target = next + bx + 1};
    case Opcode::forloop: return {.operation = operation, .a = a, .b = reg(a.index + 3), .target = next - bx};
    case Opcode::tforprep: return {.operation = operation, .a = a, .b = reg(a.index + 3), .target = next + bx};
    case Opcode::tforcall:
      return {.operation = operation, .a = a, .b = reg(a.index + 4), .c = reg(a.index + 2), .results = c};
    case Opcode::tforloop:
      return {.operation = operation, .a = a, .b = reg(a.index + 4), .c = reg(a.index + 2), .target = next - bx};
    default: return {};  // the second half of a pair
  }
}

}  // namespace perigee::lua54
