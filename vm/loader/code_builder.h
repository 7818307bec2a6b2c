// Collects the instructions of one function as they are lowered, and then gives them to it.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/bytecode/step.h"
#include "compiler/support/scratch_memory.h"
#include "vm/loader/opcodes.h"
#include "vm/runtime/state.h"

namespace perigee {

constexpr std::uint16_t register_offset(int index) {
  return static_cast<std::uint16_t>(index * Instruction::register_scale);
}

class CodeBuilder {
 public:
  CodeBuilder(State& state, Function& function);

  // The instructions from here on come from the step at `pc`, and jumps to it land here.
  void begin_step(int pc);

  // The result is good until the next instruction is added.
  Instruction& add(Opcode opcode, std::uint16_t a = 0, std::uint16_t b = 0, std::uint16_t c = 0);
  // An instruction that jumps to the step at `target`.
  Instruction& add_jump(Opcode opcode, std::uint16_t a, int target);

  // For the steps from `first` up to `end`.
  void add_data_run(int first, int end);

  // By any jump so far.
  [[nodiscard]] bool is_jumped_to(int pc) const { return targets_[pc]; }

  [[nodiscard]] std::size_t size() const { return instructions_.size(); }
  Instruction& operator[](std::size_t index) { return instructions_[index]; }

  // The value of a constant or an immediate.
  Value value_of(const Operand& operand);
  // A register's offset. Any other operand is first loaded into a scratch register, until the end of the step.
  std::uint16_t in_register(const Operand& operand);
  void load(std::uint16_t destination, const Operand& operand);

  // Keeps an object that only the unfinished code refers to.
  void keep(Object* object);

  void finish();

 private:
  State& state_;
  Function& function_;
  const Proto& proto_;
  Rooted kept_;  // a list
  std::int64_t kept_count_ = 0;
  int pc_ = 0;
  int scratch_in_use_ = 0;
  bool has_data_runs_ = false;
  ScratchMemory scratch_;
  Buffer<Instruction> instructions_;
  Buffer<std::uint32_t> proto_pcs_;
  Buffer<std::uint32_t> caches_;
  Buffer<std::uint32_t> jumps_;
  Buffer<std::uint32_t> step_starts_;  // by pc
  Buffer<bool> targets_;               // by pc
  Buffer<String*> strings_;            // by constant, as far as they are used; null for the others
};

}  // namespace perigee
