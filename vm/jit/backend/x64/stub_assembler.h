// The macro assembler through which optimized code for x86-64 gets its stubs. stubs/stubs.h lists the functions.
// Constants have 32 bits, and no function needs a scratch register.
#pragma once

#include <array>

#include "vm/jit/backend/x64/assembler.h"
#include "vm/jit/stubs/operands.h"

namespace perigee::jit {

class StubAssembler {
 public:
  using Register = Xbyak::Reg64;
  using Operand = MemOperandOf<Register>;

  static constexpr Register state_register = Xbyak::util::rdi;
  static constexpr Register base_register = Xbyak::util::rsi;
  static constexpr Register pc_register = Xbyak::util::rdx;
  static constexpr Register first_spare = Xbyak::util::rax;
  static constexpr Register second_spare = Xbyak::util::rdx;
  static constexpr Register link_spare = first_spare;  // storing a result leaves it alone
  // Of a helper. The State comes before these arguments.
  static constexpr std::array<Register, 3> arguments = {Xbyak::util::rsi, Xbyak::util::rdx, Xbyak::util::rcx};
  static constexpr Register result = Xbyak::util::rax;

  explicit StubAssembler(Assembler& code) : code_(code) {}

  // It leaves the flags alone.
  void set(Register to, std::uint64_t constant) { code_.mov(to, constant); }
  void copy(Register to, Register from) { code_.move(Assembler::location_of(to), Assembler::location_of(from)); }
  void load(Register to, Operand word) { code_.mov(to, address(word)); }
  void load_address(Register to, Operand of) { code_.lea(to, address(of)); }
  void store(Operand to, Register word) { code_.mov(address(to), word); }
  void store(Operand to, std::int32_t constant) { code_.mov(address(to), constant); }

  void add(Register target, Operand word) { code_.add(target, address(word)); }
  void multiply(Register to, Register from, std::int32_t constant) { code_.imul(to, from, constant); }
  // For `subtract`, `shift_right` and `bit_and`.
  void calculate(Op op, Register target, std::int64_t constant) {
    const auto bits = static_cast<std::uint32_t>(constant);
    if (op == Op::subtract) return code_.sub(target, bits);
    if (op == Op::shift_right) return code_.shr(target, static_cast<int>(constant));
    constant >= 0 ? code_.and_(target.cvt32(), bits) : code_.and_(target, bits);
  }
  void shift_and_xor(Register target, int shift, const void* start, Register offset) {
    code_.add(offset, code_.pooled(reinterpret_cast<std::uintptr_t>(start)));
    code_.shl(target, shift);
    code_.xor_(target, code_.qword[offset]);
  }

  void jump(Label& target) { code_.jump(target); }
  void jump_on_last_comparison(Is condition, Label& target) { code_.jump_if(flags_for(condition), target); }
  void jump_if(Register left, Is condition, std::int64_t right, Label& target) {
    const auto bits = static_cast<std::uint32_t>(right);
    if (tests_bits(condition)) {
      bits <= UINT8_MAX ? code_.test(left.cvt8(), bits) : code_.test(left, bits);
    } else {
      code_.cmp(left, bits);
    }
    jump_on_last_comparison(condition, target);
  }
  void jump_if(Register left, Is condition, Operand word, Label& target) {
    code_.cmp(left, address(word));
    jump_on_last_comparison(condition, target);
  }
  void jump_if(Operand left, Is condition, std::int32_t right, Label& target) {
    tests_bits(condition) ? code_.test(address(left), right) : code_.cmp(address(left), right);
    jump_on_last_comparison(condition, target);
  }
  void jump_if_pair_is_equal(Register first, Operand pair, Label& target) {
    load(first, pair);
    jump_if(first, Is::equal, pair.plus(sizeof(void*)), target);
  }
  void jump_to(Operand handler) {
    code_.give_handler_arguments();
    code_.jmp(address(handler));
  }

 private:
  static Flags flags_for(Is condition) {
    using enum Flags;
    constexpr std::array flags = {equal, not_equal,   less,        greater_equal, less_equal, greater,
                                  below, above_equal, below_equal, above,         equal,      not_equal};
    return flags[static_cast<std::size_t>(condition)];
  }

  // No stub has an operand with an index.
  Xbyak::Address address(Operand operand) {
    return code_.sized(operand.width, operand.start + static_cast<std::size_t>(operand.offset));
  }

  Assembler& code_;
};

}  // namespace perigee::jit
