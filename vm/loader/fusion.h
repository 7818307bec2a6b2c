// Instructions that often follow each other have an opcode for running them together, with one dispatch.
//
// Fusing changes only the `opcode` of the first. The others stay in place, so a jump may land on them, a slow path may
// go on with them, and hooks may run them one at a time.
#pragma once

#include <array>
#include <span>

#include "vm/loader/opcodes.h"

namespace perigee {

struct Fusion {
  Opcode first;
  Opcode second;
};

// The most frequent pairs in a mix of object-oriented, numeric and text-processing programs.
inline constexpr auto fusions = [] {
  using enum Opcode;
  // clang-format off
  return std::to_array<Fusion>({
      {move, move}, {move, load_constant}, {move, get_field}, {move, subtract_integer}, {move, loop},
      {move, iterator_call}, {move, call}, {move, tail_call}, {move, varargs},
      {load_constant, move}, {load_constant, load_constant}, {load_constant, get_field}, {load_constant, get_global},
      {load_constant, set_field}, {load_constant, set_index}, {load_constant, concatenate},
      {load_constant, jump_if_less}, {load_constant, jump_unless_less}, {load_constant, jump},
      {load_constant, for_prepare}, {load_constant, call}, {load_constant, return_one},
      {get_upvalue, move}, {get_upvalue, get_upvalue}, {get_upvalue, get_field}, {get_upvalue, get_index},
      {get_upvalue, set_field}, {get_upvalue, add}, {get_upvalue, subtract_integer}, {get_upvalue, multiply_integer},
      {get_upvalue, modulo}, {get_upvalue, jump_if_equal}, {get_upvalue, jump_unless_equal}, {get_upvalue, call},
      {set_upvalue, get_upvalue},
      {get_field, move}, {get_field, get_upvalue}, {get_field, get_field}, {get_field, get_method},
      {get_field, get_index}, {get_field, set_field}, {get_field, set_index}, {get_field, add},
      {get_field, add_integer}, {get_field, subtract}, {get_field, multiply}, {get_field, jump_if_truthy},
      {get_field, jump_unless_truthy}, {get_field, jump_if_tag}, {get_field, jump_unless_tag},
      {get_field, jump_if_string}, {get_field, jump_unless_string}, {get_field, jump_unless_less},
      {get_field, jump_unless_below}, {get_field, loop}, {get_field, call},
      {get_global, move}, {get_global, load_constant}, {get_global, get_field}, {get_global, get_global},
      {get_global, call},
      {get_method, move}, {get_method, load_constant}, {get_method, get_field}, {get_method, subtract_integer},
      {get_method, call},
      {get_index, get_upvalue}, {get_index, get_field}, {get_index, get_index}, {get_index, set_index},
      {get_index, add}, {get_index, add_integer}, {get_index, multiply}, {get_index, jump_if_truthy},
      {get_index, jump_unless_truthy}, {get_index, call},
      {get_item, get_item},
      {set_field, load_constant}, {set_field, get_upvalue}, {set_field, get_field}, {set_field, get_global},
      {set_field, set_field}, {set_field, jump}, {set_field, for_loop_by_one}, {set_field, return_none},
      {set_field, return_one}, {set_field, for_step_by_one},
      {set_global, get_global},
      {set_index, get_field}, {set_index, set_index}, {set_index, add}, {set_index, for_loop_by_one},
      {set_index, return_none}, {set_index, for_step_by_one},
      {new_table, get_upvalue}, {new_table, set_field},
      {add, get_field}, {add, get_index}, {add, set_field}, {add, add}, {add, modulo_integer}, {add, loop},
      {add, for_loop_by_one}, {add, for_step_by_one}, {add, call}, {add, return_one},
      {add_integer, load_constant}, {add_integer, get_upvalue}, {add_integer, get_index}, {add_integer, set_field},
      {add_integer, set_index}, {add_integer, subtract_integer}, {add_integer, loop}, {add_integer, return_one},
      {subtract, get_field}, {subtract, add},
      {subtract_integer, move}, {subtract_integer, load_constant}, {subtract_integer, get_upvalue},
      {subtract_integer, get_index}, {subtract_integer, call},
      {multiply, add}, {multiply, subtract}, {multiply, multiply},
      {multiply_integer, modulo_integer}, {multiply_integer, for_loop_by_one},
      {multiply_integer, for_step_by_one},
      {divide_integer, return_one},
      {modulo_integer, set_upvalue}, {modulo_integer, call},
      {bit_xor, multiply_integer},
      {length, add_integer},
      {jump_if_truthy, get_field},
      {jump_unless_truthy, get_field}, {jump_unless_truthy, jump_if_truthy},
      {jump_unless_less_equal, subtract_integer},
      {jump_unless_at, add_integer},
      {for_prepare, get_method},
      {iterator_call, iterator_loop},
      {close, return_none}, {close, return_one},
      {mark_to_close, jump},
      {enter_varargs, get_global},
      {varargs, call_open},
  });
  // clang-format on
}();

static_assert(plain_opcode_count + fusions.size() <= 256);

}  // namespace perigee
