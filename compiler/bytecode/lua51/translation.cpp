#include "compiler/bytecode/translation.h"

#include <utility>
#include <vector>

#include "compiler/bytecode/chunk_errors.h"
#include "compiler/bytecode/lua51/instructions.h"
#include "compiler/bytecode/renumbering.h"

namespace perigee::lua51 {
namespace {

// Stands for CLOSE while a word is being translated.
constexpr auto close_opcode = Opcode{lua53::opcodes.size() + 2};

constexpr Renumbering numbering = [] {
  using enum lua53::Opcode;
  return Renumbering{move,     loadk,
                     loadbool, loadnil,
                     getupval, opcode::getglobal,
                     gettable, opcode::setglobal,
                     setupval, settable,
                     newtable, self,
                     add,      sub,
                     mul,      div,
                     mod,      pow,
                     unm,      not_,
                     len,      concat,
                     jmp,      eq,
                     lt,       le,
                     test,     testset,
                     call,     tailcall,
                     return_,  forloop,
                     forprep,  tforcall,
                     setlist,  close_opcode,
                     closure,  vararg};
}();

class Importer {
 public:
  Importer(std::span<std::uint32_t> code, std::span<const std::span<Capture>> children)
      : code_(code), children_(children), has_captures_(children.size()) {}

  void run() {
    for (; pc_ < code_.size(); ++pc_) {
      std::uint32_t& word = code_[pc_];
      word = translated(numbering.to_proto(word));
    }
  }

 private:
  static void require(bool condition, const char* rule) {
    if (!condition) throw ChunkError{ChunkError::Kind::damaged, rule};
  }

  static std::uint32_t with_field(std::uint32_t word, BitField part, std::int64_t value) {
    require(part.fits(value), "an instruction's field is out of range");
    return part.with(word, static_cast<int>(value));
  }

  std::uint32_t& next_word() {
    require(++pc_ < code_.size(), "the code ends in half of a pair");
    return code_[pc_];
  }

  // It also translates the words that belong to this one.
  std::uint32_t translated(std::uint32_t word) {
    const int a = field::a.get(word);
    const int b = field::b.get(word);
    if (opcode_of(word) == close_opcode) return with_field(encode_close(0), field::a, a + 1);
    switch (opcode_of(word)) {
      case Opcode::loadnil: return with_field(word, field::b, b - a);
      case Opcode::getupval:
      case Opcode::setupval: return with_field(word, field::b, first_upvalue + b);
      case Opcode::jmp: return field::a.with(word, 0);
      case Opcode::tforcall: translate_loop_jump(a); break;
      case Opcode::closure: take_captures(field::bx.get(word)); break;
      case Opcode::setlist:
        if (field::c.get(word) == 0) {
          std::uint32_t& batch = next_word();
          batch = with_field(lua53::encode_ax(Opcode::extraarg, 0), field::ax, batch);
        }
        break;
      default: break;
    }
    return word;
  }

  void translate_loop_jump(int base) {
    std::uint32_t& jump = next_word();
    require(opcode_of(numbering.to_proto(jump)) == Opcode::jmp, "the steps of a loop do not match");
    jump = with_field(lua53::encode_asbx(Opcode::tforloop, 0, field::sbx.get(jump)), field::a, base + 2);
  }

  void take_captures(std::size_t child) {
    require(child < children_.size(), "a function is out of range");
    for (Capture& capture : children_[child].subspan(first_upvalue)) {
      const std::uint32_t word = numbering.to_proto(std::exchange(next_word(), capture_word));
      const bool in_stack = opcode_of(word) == Opcode::move;
      require(in_stack || opcode_of(word) == Opcode::getupval, "a closure lacks an upvalue");
      const int index = field::b.get(word) + (in_stack ? 0 : first_upvalue);
      require(index <= UINT8_MAX, "an upvalue is not in the enclosing function");
      require(!has_captures_[child] || (capture.in_stack == in_stack && capture.index == index),
              "two closures of a function capture different variables");
      capture.in_stack = in_stack;
      capture.index = static_cast<std::uint8_t>(index);
    }
    has_captures_[child] = true;
  }

  std::span<std::uint32_t> code_;
  std::span<const std::span<Capture>> children_;
  std::vector<bool> has_captures_;
  std::size_t pc_ = 0;
};

}  // namespace

void import_code(std::span<std::uint32_t> code, std::span<const std::span<Capture>> children) {
  Importer(code, children).run();
}

const Capture& capture_at(const Proto& proto, int pc) {
  int closure = pc - 1;
  while (proto.code[closure] == capture_word) --closure;
  return proto.children[field::bx.get(proto.code[closure])]->captures[first_upvalue + pc - closure - 1];
}

std::uint32_t export_word(const Proto& proto, int pc) {
  std::uint32_t word = proto.code[pc];
  const int a = field::a.get(word);
  const int b = field::b.get(word);
  if (word == capture_word) {
    const Capture& capture = capture_at(proto, pc);
    word = capture.in_stack ? encode_abc(Opcode::move, 0, capture.index)
                            : encode_abc(Opcode::getupval, 0, capture.index - first_upvalue);
    return numbering.to_chunk(word);
  }
  switch (opcode_of(word)) {
    case Opcode::loadnil: word = field::b.with(word, a + b); break;
    case Opcode::getupval:
    case Opcode::setupval: word = field::b.with(word, b - first_upvalue); break;
    case Opcode::jmp: word = is_close(word) ? encode_abc(close_opcode, a - 1) : word; break;
    case Opcode::tforloop: word = lua53::encode_asbx(Opcode::jmp, 0, field::sbx.get(word)); break;
    case Opcode::extraarg: return field::ax.get(word);
    default: break;
  }
  return numbering.to_chunk(word);
}

}  // namespace perigee::lua51
