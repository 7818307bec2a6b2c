// What templates are written with: the MacroAssembler, the instruction at hand, and the slow paths of its usual case.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "vm/interpreter/handlers.h"
#include "vm/jit/backend/macro_assembler.h"
#include "vm/jit/baseline/baseline_code.h"
#include "vm/jit/stubs/stubs.h"
#include "vm/loader/opcodes.h"

namespace perigee::jit::baseline {

using Label = Sections::Label;
using Reach = Sections::Reach;
using enum Reg;

constexpr std::int32_t number_of(Tag tag) { return static_cast<std::int32_t>(tag); }

// A Value is known by the operand for its payload.
inline MemOperand tag_at(MemOperand value) { return value.plus(offsetof(Value, tag)); }

class Writer : public MacroAssembler {
 public:
  Writer(State& running, BaselineCode& written, Closure& sample, LookupCache& cache);

  void begin_instruction(Instruction& instruction);
  void end_instruction();

  [[nodiscard]] Instruction& pc() const { return *pc_; }
  [[nodiscard]] Label label_of(const Instruction* instruction) const {
    return static_cast<Label>(instruction - function.code.instructions.data());
  }
  [[nodiscard]] Label next() const { return label_of(pc_ + size_of(pc_->plain)); }
  [[nodiscard]] Label target() const { return label_of(pc_->target()); }

  // What the register at that offset is likely to hold here, or nil. Only globals, upvalues and their fields are known.
  [[nodiscard]] Value expected_in(std::size_t offset) const { return expected_[offset / sizeof(Value)]; }

  // Memory.

  static MemOperand slot(std::ptrdiff_t offset) { return {base, offset}; }
  template <typename T>
  [[nodiscard]] MemOperand in_state(const T& member) const {
    return stubs::in_state(*this, state, member);
  }
  void set_address(Reg to, const void* address) { set(to, reinterpret_cast<std::intptr_t>(address)); }
  void set_pc() { set_address(Reg::pc, pc_); }
  void load_upvalue(Reg to, int index);
  // It starts at t0.
  MemOperand variable_of_upvalue(int index);

  // These use t2 and t3.
  void copy_value(MemOperand to, MemOperand from);
  void store_value(MemOperand to, Value constant);
  void store_value(MemOperand to, Tag tag, Reg payload);

  // Control.

  void expect(MemOperand value, Tag tag, Label otherwise) {
    jump_if(tag_at(value), Is::unequal, number_of(tag), otherwise);
  }
  // Goes to the interpreter at that instruction if a hook or an interrupt is waiting.
  void poll(Instruction& instruction);
  void leave_to(Handler handler);
  // Goes to the interpreter at the instruction in `pc`.
  void leave_to_dispatch();
  // Has the runtime call do the whole instruction.
  void call_runtime(RuntimeCall call);

  // Code that is out of line: it leaves the instruction to the interpreter, or to a runtime call and goes on with the
  // next.
  Label slow();
  Label by_runtime_call(RuntimeCall call) {
    return out_of_line([&] {
      call_runtime(call);
      jump(next());
    });
  }

  // `write` ends in a jump.
  template <typename Write>
  Label out_of_line(Write write) {
    const Label label = new_label();
    out_of_line(label, write);
    return label;
  }
  template <typename Write>
  void out_of_line(Label label, Write write) {
    switch_section();
    bind(label);
    write();
    switch_section();
  }

  // The handler is to point here, once the code is installed.
  void export_here(Handler& handler);

  // These come after the last instruction.
  void write_thunks();
  void export_handlers(const std::uint8_t* start) const;

  State& state;
  BaselineCode& code;
  Function& function;
  LookupCache& lookups;
  bool returns_lists = false;        // some instruction returns several values
  std::optional<Label> list_return;  // see write_list_return

 private:
  [[nodiscard]] Value expected_result() const;

  Closure& closure_;
  Instruction* pc_;
  std::optional<Label> slow_;
  std::vector<Value> expected_;
  std::vector<std::pair<RuntimeCall, Label>> thunks_;
  std::vector<std::pair<Handler*, Label>> exports_;
};

}  // namespace perigee::jit::baseline
