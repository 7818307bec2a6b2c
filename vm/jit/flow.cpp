#include "vm/jit/flow.h"

#include <algorithm>
#include <ranges>

namespace perigee::jit {
namespace {

RegisterSet registers(int first, int count) { return registers_from(first) & ~registers_from(first + count); }
RegisterSet one_register(std::uint32_t offset) { return RegisterSet().set(register_at(offset)); }

RegisterSet list_from(int first, std::uint16_t end) {
  return end == open_list ? registers_from(first) : registers(first, register_at(end) - first);
}

RegisterSet read_by(const Instruction& instruction) {
  using enum Opcode;
  const int a = register_at(instruction.a);
  switch (instruction.plain) {
    case load_constant:
    case load_nil:
    case get_upvalue:
    case get_global:
    case new_table:
    case jump:
    case loop:
    case return_none:
    case closure:
    case close:
    case enter_varargs:
    case varargs: return {};
    case set_upvalue:
    case mark_to_close:
    case iterator_loop:
    case return_one: return one_register(instruction.a);
    case set_field:
    case set_item: return one_register(instruction.a) | one_register(instruction.b);
    case set_index: return one_register(instruction.a) | one_register(instruction.b) | one_register(instruction.c);
    case concatenate: return registers(register_at(instruction.b), instruction.c);
    case for_prepare:
    case for_loop:
    case for_loop_by_one: return registers(a, 3);
    case iterator_call: return registers(0, a);
    case call:
    case call_open: return list_from(0, instruction.b);
    case set_list:
    case tail_call:
    case return_values: return list_from(a, instruction.b);
    default: break;
  }
  switch (format_of(instruction.plain)) {
    case Format::binary: return one_register(instruction.b) | one_register(instruction.c);
    case Format::compare: return one_register(instruction.a) | one_register(instruction.more.d);
    case Format::test:
    case Format::compare_small: return one_register(instruction.a);
    default: return one_register(instruction.b);
  }
}

bool falls_through(Opcode opcode) { return opcode != Opcode::jump && opcode != Opcode::loop && !is_return(opcode); }

// Whether what the instruction writes is written only when it jumps.
bool writes_on_jump(Opcode opcode) { return has_jump(opcode) && opcode != Opcode::for_prepare; }

}  // namespace

RegisterSet written_by(const Instruction& instruction) {
  using enum Opcode;
  const int a = register_at(instruction.a);
  switch (instruction.plain) {
    case load_nil: return list_from(a, instruction.b);
    case get_method: return registers(a, 2);
    case concatenate: return one_register(instruction.a) | registers(register_at(instruction.b), instruction.c);
    case copy_if_truthy:
    case copy_unless_truthy:
    case iterator_loop: return one_register(instruction.more.d);
    case for_prepare: return registers(a, 4);
    case for_loop:
    case for_loop_by_one: return registers(a, 1) | registers(a + 3, 1);
    case iterator_call:
    case call:
    case call_open:
    case tail_call: return registers_from(a);
    case varargs: return instruction.c == open_list ? registers_from(a) : registers(a, instruction.c);
    case load_constant:
    case get_upvalue:
    case new_table:
    case closure: return one_register(instruction.a);
    default: break;
  }
  const Format format = format_of(instruction.plain);
  return format >= Format::unary && format <= Format::cached_get ? one_register(instruction.a) : RegisterSet();
}

Flow::Flow(const Function& function)
    : code_(function.code),
      open_(*function.proto),
      loop_ends_(code_.instructions.size()),
      live_(code_.instructions.size()) {
  for (int index = 0; index < std::ssize(code_.instructions); index += size_of(code_.instructions[index].plain)) {
    starts_.push_back(index);
  }
  find_loops();
  find_live_registers(*function.proto);
}

void Flow::find_loops() {
  for (const int index : starts_) {
    Instruction& instruction = code_.instructions[index];
    if (has_jump(instruction.plain) && instruction.jump() <= 0)
      loop_ends_[instruction.target() - code_.instructions.data()] = index + 1;
  }
  // With `goto`, a loop can start inside another and end after it. The outer one is then taken to be longer.
  std::vector<int> around;
  for (const int index : starts_) {
    if (loop_ends_[index] == 0) continue;
    while (!around.empty() && loop_ends_[around.back()] <= index) around.pop_back();
    for (const int head : around) loop_ends_[head] = std::max(loop_ends_[head], loop_ends_[index]);
    around.push_back(index);
  }
}

void Flow::find_live_registers(const Proto& proto) {
  std::vector<int> variable_counts(proto.code.size() + 1);
  for (const LocalVariable& variable : proto.locals) {
    if (variable.start_pc >= variable.end_pc || variable.end_pc > std::ssize(proto.code)) continue;
    ++variable_counts[variable.start_pc];
    --variable_counts[variable.end_pc];
  }
  for (std::size_t pc = 1; pc < variable_counts.size(); ++pc) variable_counts[pc] += variable_counts[pc - 1];

  for (const int index : starts_) {
    const Instruction& instruction = code_.instructions[index];
    // Nothing can look at the variables of a function that is already leaving.
    const bool is_leaving = is_return((instruction.plain == Opcode::close ? (&instruction)[1] : instruction).plain);
    live_[index] = read_by(instruction) | open_at(index);
    if (!is_leaving)
      live_[index] |= registers(0, std::min<int>(variable_counts[code_.proto_pcs[index]], proto.register_count));
  }

  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const int index : starts_ | std::views::reverse) {
      Instruction& instruction = code_.instructions[index];
      const RegisterSet kept = ~written_by(instruction);
      RegisterSet live = live_[index];
      if (falls_through(instruction.plain)) {
        const RegisterSet& after = live_[index + size_of(instruction.plain)];
        live |= writes_on_jump(instruction.plain) ? after : after & kept;
      }
      if (has_jump(instruction.plain)) live |= live_[instruction.target() - code_.instructions.data()] & kept;
      has_changed |= std::exchange(live_[index], live) != live;
    }
  }
}

}  // namespace perigee::jit
