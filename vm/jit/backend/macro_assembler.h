// The small machine that baseline code is written for. Each processor's folder defines these functions, most of them
// as one or two instructions.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "vm/jit/backend/sections.h"
#include "vm/jit/ir/operations.h"
#include "vm/object/instruction.h"

namespace perigee::jit {

// The first three are the arguments of a Handler.
enum class Reg : std::uint8_t { state, base, pc, t0, t1, t2, t3 };

// start + index * (the width of the access) + offset. The offset has 32 bits.
struct Cell {
  [[nodiscard]] Cell plus(std::int64_t bytes) const { return {start, offset + bytes, width, index}; }

  Reg start;
  std::int64_t offset = 0;
  Width width = Width::word;
  std::optional<Reg> index = {};
};

// `below` and `above` are unsigned. Flipping the lowest bit gives the opposite one.
enum class Is : std::uint8_t {
  equal,
  unequal,
  less,
  at_least,
  at_most,
  greater,
  below,
  not_below,
  not_above,
  above,
  disjoint,  // no bit is set in both
  overlapping,
};

constexpr Is operator!(Is condition) { return static_cast<Is>(static_cast<int>(condition) ^ 1); }

// A C++ function that does one instruction, and gives null. Otherwise it gives the Handler that is to go on with the
// same arguments. It neither moves the stack nor runs Lua code.
using Step = Handler (*)(State& state, Value* base, Instruction* pc) noexcept;

class MacroAssembler : public Sections {
 public:
  using Sections::Sections;

  void set(Reg to, std::int64_t constant);
  void copy(Reg to, Reg from);
  void load(Reg to, Cell from);  // extends with zeros
  void load_address(Reg to, Cell of);
  void store(Cell to, Reg from);
  void store(Cell to, std::int64_t constant);

  // For `add`, `subtract`, `multiply` and the `bit_` operations. With a constant, also for the shifts.
  void calculate(Op op, Reg target, Reg operand);
  void calculate(Op op, Reg target, std::int64_t operand);
  // Divides t0, which is not negative, by t1, which is positive. The quotient goes to t0, and the remainder to `pc`.
  void divide();
  void add(Reg target, Cell word);
  void add_or_jump(Reg target, Reg operand, Label on_overflow);
  // Subtracts 1 from 32 bits, and jumps if that leaves less than zero.
  void count_down(Cell counter, Label on_expiry);

  // A register holds a float as its bits. `op` is from `float_add` to `float_divide`.
  void calculate_floats(Op op, Reg target, Reg operand);
  // The relation is one of floats.
  void jump_on_floats(Reg left, Relation relation, Reg right, bool if_it_holds, Label target);

  void jump(Label target, Reach reach = Reach::far);
  void jump_if(Reg left, Is condition, Reg right, Label target, Reach reach = Reach::conditional);
  void jump_if(Reg left, Is condition, Cell word, Label target, Reach reach = Reach::conditional);
  void jump_if(Reg left, Is condition, std::int64_t right, Label target, Reach reach = Reach::conditional);
  // Where the cell is narrow, the constant is not negative.
  void jump_if(Cell left, Is condition, std::int32_t right, Label target, Reach reach = Reach::conditional);

  // These leave for a Handler.
  void jump_to(Reg handler);
  void jump_to(Handler handler);

  // A thunk calls its Step with the three arguments, and comes back with the first two or leaves as the Step says.
  void write_thunk(Step step);
  void call_thunk(Label thunk);

  // The code, with its jumps filled in. It is empty if one of those cannot reach its target.
  [[nodiscard]] std::vector<std::uint8_t> finish() const;
};

}  // namespace perigee::jit
