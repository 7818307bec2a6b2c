#include "vm/jit/feedback/register_effects.h"

#include <algorithm>

namespace perigee::jit {
namespace {

RegisterSet one_register(std::uint32_t offset) { return RegisterSet().set(register_at(offset)); }

RegisterSet list_from(int first, std::uint16_t end) {
  return end == open_list ? registers_from(first) : registers(first, register_at(end) - first);
}

RegisterEffects effects_of_test(const Instruction& test) {
  const RegisterSet tested = one_register(test.a);
  if (format_of(test.plain) == Format::compare) return {tested | one_register(test.branch.other)};
  return {tested, test_of(test.plain) == Opcode::copy_if_truthy ? one_register(test.branch.other) : RegisterSet()};
}

}  // namespace

RegisterEffects effects_of(const Instruction& instruction) {
  using enum Opcode;
  const int a = register_at(instruction.a);
  const auto in_a = [&] { return one_register(instruction.a); };
  const auto in_b = [&] { return one_register(instruction.b); };
  const auto after_results = [&] { return registers_from(instruction.c == open_list ? a : a + instruction.c); };
  switch (instruction.plain) {
    case load_constant:
    case get_upvalue:
    case get_global: return {{}, in_a()};
    case load_nil: return {{}, list_from(a, instruction.b)};
    case new_table:
    case pack_varargs: return {{}, in_a(), registers_from(a + 1)};
    case closure: return {{}, in_a(), registers_from(register_at(instruction.b))};
    case set_upvalue:
    case mark_to_close:
    case require_nil:
    case return_one: return {in_a()};
    case share_metatable: return {registers(a, 3), registers(a + 2, 1)};
    case set_global: return {in_b()};
    case set_field:
    case set_item: return {in_a() | in_b()};
    case set_index: return {in_a() | in_b() | one_register(instruction.c)};
    case set_list: return {list_from(a, instruction.b), {}, registers_from(a + 1)};
    case get_method: return {in_b(), registers(a, 2)}; PERIGEE_ARITHMETIC_CASES
    case move:
    case get_field:
    case get_index:
    case get_item:
    case negate:
    case bit_not:
    case logical_not:
    case length:
      return {format_of(instruction.plain) == Format::binary ? in_b() | one_register(instruction.c) : in_b(), in_a()};
    case concatenate: {
      const RegisterSet operands = registers(register_at(instruction.b), instruction.c);
      return {operands, in_a() | operands, registers_from(std::max(a + 1, register_at(instruction.b)))};
    }
      PERIGEE_TEST_CASES
      return effects_of_test(instruction);
    case for_prepare: {
      const int count = prepares_in_place(instruction) ? 3 : 4;
      return {registers(a, 3), registers(a, count), registers_from(a + count)};
    }
    case for_loop:
    case for_loop_by_one: return {registers(a, 3), in_a() | registers(a + 3, 1)};
    case for_step:
    case for_step_by_one: return {registers(a, 3), registers(a + for_in_place.index, 1)};
    case iterator_loop: return {in_a(), one_register(instruction.branch.other)};
    case iterator_call:
      return {registers(0, a) | one_register(instruction.iteration.control), registers_from(a), after_results()};
    case call:
    case call_open: return {list_from(0, instruction.b), registers_from(a), after_results()};
    case tail_call: return {list_from(a, instruction.b), registers_from(a)};
    case return_values: return {list_from(a, instruction.b)};
    case varargs:
    case unpack_varargs: {
      const RegisterSet table = instruction.plain == varargs ? RegisterSet() : in_b();
      if (instruction.c == open_list) return {table, registers_from(a), registers_from(a)};
      return {table, registers(a, instruction.c)};
    }
    case get_vararg: return {one_register(instruction.c), in_a()};
    case jump:
    case loop:
    case return_none:
    case close:
    case enter_varargs:
    case tally:
    case breakpoint:
    case build_data:  // a function that has one is not compiled
    case lower:
    case enter_compiled:
    case enter_baseline:
    case observe: break;
  }
  return {};
}

}  // namespace perigee::jit
