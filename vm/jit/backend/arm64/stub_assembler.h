// The macro assembler through which optimized code for arm64 gets its stubs. stubs/stubs.h lists the functions.
// An operand in memory is loaded into x17, so no other operand of that function may be there.
#pragma once

#include <array>

#include "vm/jit/backend/arm64/assembler.h"
#include "vm/jit/stubs/operands.h"

namespace perigee::jit::a64 {

class StubAssembler {
 public:
  using Register = X;
  using Operand = MemOperandOf<X>;

  static constexpr X state_register = a64::state_register;
  static constexpr X base_register = a64::base_register;
  static constexpr X pc_register = x2;
  static constexpr X first_spare = x16;
  static constexpr X second_spare = x17;
  static constexpr X link_spare = x2;  // storing a result leaves it alone
  // Of a helper. The State comes before these arguments.
  static constexpr std::array<X, 3> arguments = {X{1}, X{2}, X{3}};
  static constexpr X result{0};

  explicit StubAssembler(Assembler& code) : code_(code) {}

  // It leaves the flags alone.
  void set(X to, std::uint64_t constant) { code_.set(to, constant); }
  void copy(X to, X from) { code_.move(Assembler::location_of(to), Assembler::location_of(from)); }
  void load(X to, Operand from) { code_.access(ldr(to, static_cast<Word>(from.width)), from.start, from.offset); }
  void load_address(X to, Operand of) { code_.add_constant(to, of.start, of.offset); }
  void store(Operand to, X from) { code_.access(str(from, static_cast<Word>(to.width)), to.start, to.offset); }
  void store(Operand to, std::int32_t constant) {
    if (constant != 0) set(x17, constant);
    store(to, constant != 0 ? x17 : X::zero);
  }

  void add(X target, Operand word) { code_.emit(encode(Arithmetic::add, target, target, value_of(word))); }
  // The two registers differ.
  void multiply(X to, X from, std::int32_t constant) {
    set(to, constant);
    code_.emit(madd(to, from, to, X::zero));
  }
  // For `subtract`, `shift_right` and `bit_and`.
  void calculate(Op op, X target, std::int64_t constant) {
    if (op == Op::subtract) return code_.add_constant(target, target, -constant);
    if (op == Op::shift_right) return code_.emit(mov(target, {target, Shift::lsr, static_cast<int>(constant)}));
    code_.apply_mask(Logic::and_, target, target, constant);
  }
  // It uses x2.
  void shift_and_xor(X target, int shift, const void* start, X offset) {
    set(x2, reinterpret_cast<std::uintptr_t>(start));
    code_.emit(ldr(offset).at(x2, offset, false));
    code_.emit(encode(Logic::eor, target, offset, {target, Shift::lsl, shift}));
  }

  void jump(Label& target) { code_.jump(target); }
  // Not after a comparison with 0 for equality, which sets no flags.
  void jump_on_last_comparison(Is condition, Label& target) { code_.jump_if(b(condition_for(condition)), target); }
  void jump_if(X left, Is condition, std::int64_t right, Label& target) {
    if (right == 0 && (condition == Is::equal || condition == Is::unequal))
      return code_.jump_if(condition == Is::equal ? cbz(left) : cbnz(left), target);
    tests_bits(condition) ? code_.apply_mask(Logic::ands, X::zero, left, right) : code_.compare(left, right);
    jump_on_last_comparison(condition, target);
  }
  void jump_if(X left, Is condition, Operand word, Label& target) {
    code_.emit(encode(Arithmetic::subs, X::zero, left, value_of(word)));
    jump_on_last_comparison(condition, target);
  }
  // It loads into x16, since the constant may need x17.
  void jump_if(Operand left, Is condition, std::int32_t right, Label& target) {
    load(x16, left);
    jump_if(x16, condition, right, target);
  }
  void jump_if_pair_is_equal(X first, Operand pair, Label& target) {
    if (PairAccess::reaches(pair.offset)) {
      code_.emit(ldp(first, x17).at(pair.start, pair.offset));
    } else {
      load(first, pair);
      load(x17, pair.plus(sizeof(void*)));
    }
    code_.emit(encode(Arithmetic::subs, X::zero, first, x17));
    jump_on_last_comparison(Is::equal, target);
  }
  // Where branch targets are checked, a C++ function accepts a jump only through x16 or x17.
  void jump_to(Operand handler) { code_.emit(br(value_of(handler))); }

 private:
  static Condition condition_for(Is condition) {
    using enum Condition;
    constexpr std::array conditions = {eq, ne, lt, ge, le, gt, lo, hs, ls, hi, eq, ne};
    return conditions[static_cast<std::size_t>(condition)];
  }

  X value_of(Operand operand) {
    load(x17, operand);
    return x17;
  }

  Assembler& code_;
};

}  // namespace perigee::jit::a64
