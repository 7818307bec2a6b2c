// The macro assembler that baseline code is written with. Each processor's folder defines these functions, most of them
// as one or two instructions.
#pragma once

#include <cstdint>
#include <vector>

#include "vm/jit/backend/sections.h"
#include "vm/jit/stubs/operands.h"
#include "vm/object/instruction.h"

namespace perigee::jit {

// The first three are the arguments of a Handler.
enum class Reg : std::uint8_t { state, base, pc, t0, t1, t2, t3 };

using MemOperand = MemOperandOf<Reg>;

// A C++ function that does one instruction, and gives null. Otherwise it gives the Handler that is to go on with the
// same arguments. It neither moves the stack nor runs Lua code.
using RuntimeCall = Handler (*)(State& state, Value* base, Instruction* pc) noexcept;

class MacroAssembler : public Sections {
 public:
  using Register = Reg;
  using Sections::Sections;

  static constexpr Reg state_register = Reg::state;
  static constexpr Reg base_register = Reg::base;
  static constexpr Reg pc_register = Reg::pc;

  void set(Reg to, std::int64_t constant);
  void copy(Reg to, Reg from);
  void load(Reg to, MemOperand from);  // extends with zeros
  void load_address(Reg to, MemOperand of);
  void store(MemOperand to, Reg from);
  void store(MemOperand to, std::int64_t constant);

  // For `add`, `subtract`, `multiply` and the `bit_` operations. With a constant, also for the shifts.
  void calculate(Op op, Reg target, Reg operand);
  void calculate(Op op, Reg target, std::int64_t operand);
  void multiply(Reg to, Reg from, std::int32_t constant);
  // target = target << shift ^ the word at start + offset. It overwrites `offset`.
  void shift_and_xor(Reg target, int shift, const void* start, Reg offset) {
    calculate(Op::add, offset, reinterpret_cast<std::intptr_t>(start));
    load(offset, {offset});
    calculate(Op::shift_left, target, shift);
    calculate(Op::bit_xor, target, offset);
  }
  // Divides t0, which is not negative, by t1, which is positive. The quotient goes to t0, and the remainder to `pc`.
  void divide();
  void add(Reg target, MemOperand word);
  void add_or_jump(Reg target, Reg operand, Label on_overflow);
  // Subtracts 1 from 32 bits, and jumps if that leaves less than zero.
  void count_down(MemOperand counter, Label on_expiry);

  // A register holds a float as its bits. `op` is from `float_add` to `float_divide`.
  void calculate_floats(Op op, Reg target, Reg operand);
  // The relation is one of floats.
  void jump_on_floats(Reg left, Relation relation, Reg right, bool if_it_holds, Label target);

  void jump(Label target, Reach reach = Reach::far);
  void jump_if(Reg left, Is condition, Reg right, Label target, Reach reach = Reach::conditional);
  void jump_if(Reg left, Is condition, MemOperand word, Label target, Reach reach = Reach::conditional);
  void jump_if(Reg left, Is condition, std::int64_t right, Label target, Reach reach = Reach::conditional);
  // Where the operand is narrow, the constant is not negative.
  void jump_if(MemOperand left, Is condition, std::int32_t right, Label target, Reach reach = Reach::conditional);
  // Loads the first of two words, and compares it with the second.
  void jump_if_pair_is_equal(Reg first, MemOperand pair, Label target) {
    load(first, pair);
    jump_if(first, Is::equal, pair.plus(sizeof(void*)), target);
  }

  // These leave for a Handler. The last two use t0.
  void jump_to(Reg handler);
  void jump_to(Handler handler);
  void jump_to(MemOperand handler) {
    load(Reg::t0, handler);
    jump_to(Reg::t0);
  }

  // A thunk calls its RuntimeCall with the three arguments, and comes back with the first two or leaves as the
  // RuntimeCall says.
  void write_thunk(RuntimeCall call);
  void call_thunk(Label thunk);

  // The code, with its jumps filled in. It is empty if one of those cannot reach its target.
  [[nodiscard]] std::vector<std::uint8_t> finish() const;
};

}  // namespace perigee::jit
