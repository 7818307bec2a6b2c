// Baseline code for x86-64. It is encoded here and not by Xbyak, which takes ten times as long for an instruction.
#include "vm/jit/backend/macro_assembler.h"

#include <utility>

#include "vm/jit/backend/x64/convention.h"

namespace perigee::jit {
namespace {

// Registers by their numbers. r11 is for constants of 64 bits.
constexpr int rax = 0;
constexpr int rcx = 1;
constexpr int rdx = 2;
constexpr int r11 = 11;

constexpr int number_of(Reg reg) {
  constexpr std::array<std::uint8_t, 7> for_system_v = {7, 6, rdx, rax, rcx, 8, 9};
  constexpr std::array<std::uint8_t, 7> for_windows = {7, rdx, 8, rax, rcx, 10, 9};
  return (has_windows_convention ? for_windows : for_system_v)[static_cast<std::size_t>(reg)];
}

// The operations of the opcodes 0x01 to 0x39, which also stand in the register field of 0x81 and 0x83.
enum Group : std::uint8_t { add = 0, bit_or = 1, bit_and = 4, subtract = 5, bit_xor = 6, compare = 7 };

constexpr Group group_of(Op op) {
  switch (op) {
    case Op::add: return add;
    case Op::subtract: return subtract;
    case Op::bit_and: return bit_and;
    case Op::bit_or: return bit_or;
    default: return bit_xor;
  }
}

// Condition codes.
constexpr int overflows = 0x0;
constexpr int is_negative = 0x8;

constexpr int code_of(Is condition) {
  constexpr std::array<std::uint8_t, 12> codes = {0x4, 0x5, 0xc, 0xd, 0xe, 0xf, 0x2, 0x3, 0x6, 0x7, 0x4, 0x5};
  return codes[static_cast<std::size_t>(condition)];
}

// Writes one instruction.
class Encoding {
 public:
  explicit Encoding(Sections& code) : code_(code), end_(code.cursor()) {}
  Encoding(const Encoding&) = delete;
  Encoding& operator=(const Encoding&) = delete;
  ~Encoding() { code_.advance_to(end_); }

  template <typename... Bytes>
  Encoding& bytes(Bytes... each) {
    ((*end_++ = static_cast<std::uint8_t>(each)), ...);
    return *this;
  }

  // The lowest `size` bytes.
  Encoding& number(std::int64_t value, int size) {
    std::memcpy(end_, &value, sizeof value);
    end_ += size;
    return *this;
  }

  // An opcode above 0xff is one that follows 0x0f.
  Encoding& on(Width width, int opcode, int field, int reg) {
    return start(width, opcode, field >> 3 << 2 | reg >> 3).bytes(0xc0 | (field & 7) << 3 | (reg & 7));
  }

  // No Reg is one of those that need a special form as the start of an address.
  Encoding& on(Width width, int opcode, int field, MemOperand operand) {
    const int first = number_of(operand.start);
    const int index = operand.index ? number_of(*operand.index) : 0;
    const int offset_size = operand.offset == 0 ? 0 : std::in_range<std::int8_t>(operand.offset) ? 1 : 4;
    const int mode = std::min(offset_size, 2) << 6 | (field & 7) << 3;
    start(width, opcode, field >> 3 << 2 | index >> 3 << 1 | first >> 3);
    const int scale = std::countr_zero(static_cast<unsigned>(operand.width));
    operand.index ? bytes(mode | 4, scale << 6 | (index & 7) << 3 | (first & 7)) : bytes(mode | (first & 7));
    return number(operand.offset, offset_size);
  }

  // For the operations of a Group, with a constant.
  template <typename Operand>
  void with_constant(Width width, Group operation, Operand operand, std::int64_t constant) {
    if (width == Width::byte) {
      on(width, 0x80, operation, operand).number(constant, 1);
    } else if (std::in_range<std::int8_t>(constant)) {
      on(width, 0x83, operation, operand).number(constant, 1);
    } else {
      on(width, 0x81, operation, operand).number(constant, immediate_size(width));
    }
  }

  static int immediate_size(Width width) { return std::min(static_cast<int>(width), 4); }

 private:
  Encoding& start(Width width, int opcode, int extensions) {
    if (width == Width::two) bytes(0x66);
    if (width == Width::word) extensions |= 8;
    if (extensions != 0) bytes(0x40 | extensions);
    return opcode > 0xff ? bytes(0x0f, opcode) : bytes(opcode);
  }

  Sections& code_;
  std::uint8_t* end_;
};

void set_register(Sections& code, int to, std::int64_t constant) {
  const bool is_narrow = std::in_range<std::uint32_t>(constant);
  Encoding encoding(code);
  if (!is_narrow || to >= 8) encoding.bytes((is_narrow ? 0x40 : 0x48) | to >> 3);
  encoding.bytes(0xb8 | (to & 7)).number(constant, is_narrow ? 4 : 8);
}

void jump_on_flags(Sections& code, int condition, Sections::Label target, Sections::Reach reach) {
  if (reach == Sections::Reach::near) {
    Encoding(code).bytes(0x70 | condition, 0);
  } else {
    Encoding(code).bytes(0x0f, 0x80 | condition).number(0, 4);
  }
  code.note_jump(target, reach);
}

// The three-byte form, with xmm0 as the destination and as the first source.
void vector_operation(Sections& code, int prefix_field, bool is_wide, int opcode, int field, int operand) {
  Encoding(code).bytes(0xc4, operand >= 8 ? 0xc1 : 0xe1, (is_wide ? 0xf8 : 0x78) | prefix_field, opcode,
                       0xc0 | field << 3 | (operand & 7));
}

constexpr int prefix_66 = 1;
constexpr int prefix_f2 = 3;

void move_to_vector(Sections& code, int to, Reg from) {
  vector_operation(code, prefix_66, true, 0x6e, to, number_of(from));
}

void move_from_vector(Sections& code, int to) { vector_operation(code, prefix_66, true, 0x7e, 0, to); }

}  // namespace

void MacroAssembler::set(Reg to, std::int64_t constant) { set_register(*this, number_of(to), constant); }

void MacroAssembler::copy(Reg to, Reg from) { Encoding(*this).on(Width::word, 0x8b, number_of(to), number_of(from)); }

void MacroAssembler::load(Reg to, MemOperand from) {
  const int opcode = from.width == Width::byte ? 0x1b6 : from.width == Width::two ? 0x1b7 : 0x8b;
  Encoding(*this).on(std::max(from.width, Width::four), opcode, number_of(to), from);
}

void MacroAssembler::load_address(Reg to, MemOperand of) { Encoding(*this).on(Width::word, 0x8d, number_of(to), of); }

void MacroAssembler::store(MemOperand to, Reg from) {
  Encoding(*this).on(to.width, to.width == Width::byte ? 0x88 : 0x89, number_of(from), to);
}

void MacroAssembler::store(MemOperand to, std::int64_t constant) {
  if (std::in_range<std::int32_t>(constant)) {
    const int opcode = to.width == Width::byte ? 0xc6 : 0xc7;
    Encoding(*this).on(to.width, opcode, 0, to).number(constant, Encoding::immediate_size(to.width));
    return;
  }
  set_register(*this, r11, constant);
  Encoding(*this).on(to.width, 0x89, r11, to);
}

void MacroAssembler::calculate(Op op, Reg target, Reg operand) {
  const int opcode = op == Op::multiply ? 0x1af : group_of(op) << 3 | 3;
  Encoding(*this).on(Width::word, opcode, number_of(target), number_of(operand));
}

void MacroAssembler::calculate(Op op, Reg target, std::int64_t operand) {
  const int reg = number_of(target);
  if (op == Op::shift_left || op == Op::shift_right) {
    Encoding(*this).on(Width::word, 0xc1, op == Op::shift_left ? 4 : 5, reg).bytes(operand);
  } else if (!std::in_range<std::int32_t>(operand)) {
    set_register(*this, r11, operand);
    Encoding(*this).on(Width::word, op == Op::multiply ? 0x1af : group_of(op) << 3 | 3, reg, r11);
  } else if (op == Op::multiply) {
    multiply(target, target, static_cast<std::int32_t>(operand));
  } else {
    Encoding(*this).with_constant(Width::word, group_of(op), reg, operand);
  }
}

void MacroAssembler::multiply(Reg to, Reg from, std::int32_t constant) {
  Encoding(*this).on(Width::word, 0x69, number_of(to), number_of(from)).number(constant, 4);
}

void MacroAssembler::divide() {
  static_assert(number_of(Reg::t0) == rax && number_of(has_windows_convention ? Reg::base : Reg::pc) == rdx);
  if (has_windows_convention) copy(Reg::pc, Reg::base);
  set_register(*this, rdx, 0);
  Encoding(*this).on(Width::word, 0xf7, 6, number_of(Reg::t1));
  if (has_windows_convention) Encoding(*this).on(Width::word, 0x87, rdx, number_of(Reg::pc));  // xchg
}

void MacroAssembler::add(Reg target, MemOperand word) {
  Encoding(*this).on(Width::word, 0x03, number_of(target), word);
}

void MacroAssembler::add_or_jump(Reg target, Reg operand, Label on_overflow) {
  calculate(Op::add, target, operand);
  jump_on_flags(*this, overflows, on_overflow, Reach::conditional);
}

void MacroAssembler::count_down(MemOperand counter, Label on_expiry) {
  Encoding(*this).with_constant(Width::four, subtract, counter, 1);
  jump_on_flags(*this, is_negative, on_expiry, Reach::conditional);
}

void MacroAssembler::calculate_floats(Op op, Reg target, Reg operand) {
  const int opcode = op == Op::float_add        ? 0x58
                     : op == Op::float_multiply ? 0x59
                     : op == Op::float_subtract ? 0x5c
                                                : 0x5e;
  move_to_vector(*this, 0, target);
  move_to_vector(*this, 1, operand);
  vector_operation(*this, prefix_f2, false, opcode, 0, 1);
  move_from_vector(*this, number_of(target));
}

// vcmpsd gives a mask, which is zero for a NaN.
void MacroAssembler::jump_on_floats(Reg left, Relation relation, Reg right, bool if_it_holds, Label target) {
  move_to_vector(*this, 0, left);
  move_to_vector(*this, 1, right);
  vector_operation(*this, prefix_f2, false, 0xc2, 0, 1);
  Encoding(*this).bytes(relation == Relation::float_equal ? 0 : relation == Relation::float_less ? 1 : 2);
  move_from_vector(*this, r11);
  Encoding(*this).on(Width::word, 0x85, r11, r11);
  jump_on_flags(*this, code_of(if_it_holds ? Is::unequal : Is::equal), target, Reach::conditional);
}

void MacroAssembler::jump(Label target, Reach reach) {
  Encoding(*this).bytes(reach == Reach::near ? 0xeb : 0xe9).number(0, reach == Reach::near ? 1 : 4);
  note_jump(target, reach);
}

void MacroAssembler::jump_if(Reg left, Is condition, Reg right, Label target, Reach reach) {
  Encoding(*this).on(Width::word, tests_bits(condition) ? 0x85 : 0x3b, number_of(left), number_of(right));
  jump_on_flags(*this, code_of(condition), target, reach);
}

void MacroAssembler::jump_if(Reg left, Is condition, MemOperand word, Label target, Reach reach) {
  Encoding(*this).on(Width::word, tests_bits(condition) ? 0x85 : 0x3b, number_of(left), word);
  jump_on_flags(*this, code_of(condition), target, reach);
}

void MacroAssembler::jump_if(Reg left, Is condition, std::int64_t right, Label target, Reach reach) {
  const int reg = number_of(left);
  if (!std::in_range<std::int32_t>(right)) {
    set_register(*this, r11, right);
    Encoding(*this).on(Width::word, tests_bits(condition) ? 0x85 : 0x3b, reg, r11);
  } else if (tests_bits(condition)) {
    Encoding(*this).on(Width::word, 0xf7, 0, reg).number(right, 4);
  } else if (right == 0) {
    Encoding(*this).on(Width::word, 0x85, reg, reg);
  } else {
    Encoding(*this).with_constant(Width::word, compare, reg, right);
  }
  jump_on_flags(*this, code_of(condition), target, reach);
}

void MacroAssembler::jump_if(MemOperand left, Is condition, std::int32_t right, Label target, Reach reach) {
  if (tests_bits(condition)) {
    const int opcode = left.width == Width::byte ? 0xf6 : 0xf7;
    Encoding(*this).on(left.width, opcode, 0, left).number(right, Encoding::immediate_size(left.width));
  } else {
    Encoding(*this).with_constant(left.width, compare, left, right);
  }
  jump_on_flags(*this, code_of(condition), target, reach);
}

void MacroAssembler::jump_to(Reg handler) {
  if (has_windows_convention) {
    if (handler == Reg::t1) copy(Reg::t0, std::exchange(handler, Reg::t0));
    copy(Reg::t1, Reg::state);
  }
  Encoding(*this).on(Width::four, 0xff, 4, number_of(handler));
}

void MacroAssembler::jump_to(Handler handler) {
  set(Reg::t0, reinterpret_cast<std::intptr_t>(handler));
  jump_to(Reg::t0);
}

// Code runs one word below a 16-byte boundary, so the call of the thunk and an even number of words align the stack.
void MacroAssembler::write_thunk(RuntimeCall call) {
  const Label leaves = new_label();
  set(Reg::t0, reinterpret_cast<std::intptr_t>(call));
  if (has_windows_convention) {
    copy(Reg::t1, Reg::state);
    Encoding(*this).bytes(0x52, 0x41, 0x50, 0x48, 0x83, 0xec, shadow_space);  // push rdx, r8; sub rsp
    Encoding(*this).on(Width::four, 0xff, 2, rax);                            // call rax
    Encoding(*this).bytes(0x48, 0x83, 0xc4, shadow_space, 0x41, 0x58, 0x5a);  // add rsp; pop r8, rdx
  } else {
    Encoding(*this).bytes(0x57, 0x56, 0x52, 0x52);  // push rdi, rsi, rdx, rdx
    Encoding(*this).on(Width::four, 0xff, 2, rax);  // call rax
    Encoding(*this).bytes(0x5a, 0x5a, 0x5e, 0x5f);  // pop them
  }
  jump_if(Reg::t0, Is::unequal, 0, leaves, Reach::near);
  Encoding(*this).bytes(0xc3);  // ret
  bind(leaves);
  Encoding(*this).bytes(0x59);  // pop the return address
  jump_to(Reg::t0);
}

void MacroAssembler::call_thunk(Label thunk) {
  Encoding(*this).bytes(0xe8).number(0, 4);
  note_jump(thunk, Reach::far);
}

std::vector<std::uint8_t> MacroAssembler::finish() const {
  std::vector<std::uint8_t> code = join();
  for (const Jump& jump : jumps()) {
    const std::uint32_t end = offset_of(jump);
    const auto distance = static_cast<std::int32_t>(offset_of(jump.target) - end);
    if (jump.reach != Reach::near) {
      std::memcpy(&code[end - sizeof distance], &distance, sizeof distance);
    } else if (std::in_range<std::int8_t>(distance)) {
      code[end - 1] = static_cast<std::uint8_t>(distance);
    } else {
      return {};
    }
  }
  return code;
}

}  // namespace perigee::jit
