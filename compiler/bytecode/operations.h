// Families of operations, for code that treats their members alike.
#pragma once

#include <string_view>

#include "compiler/bytecode/step.h"

namespace perigee {

constexpr bool is_binary_operator(Operation operation) {
  return operation >= Operation::add && operation <= Operation::shift_right;
}

constexpr bool is_bitwise_operator(Operation operation) {
  return operation >= Operation::bit_and && operation <= Operation::shift_right;
}

// A jump, with or without a condition. The steps of loops are not among them.
constexpr bool is_jump(Operation operation) {
  return operation >= Operation::jump && operation <= Operation::jump_if_truthy;
}

// Whether Step::target means anything.
constexpr bool has_target(Operation operation) {
  return is_jump(operation) || operation == Operation::move_and_skip || operation == Operation::for_prepare ||
         operation == Operation::for_loop || operation == Operation::iterator_prepare ||
         operation == Operation::iterator_loop;
}

// The metamethod that an operation may call, or nothing.
constexpr std::string_view metamethod_of(Operation operation) {
  switch (operation) {
    case Operation::get:
    case Operation::get_method: return "__index";
    case Operation::set: return "__newindex";
    case Operation::add: return "__add";
    case Operation::subtract: return "__sub";
    case Operation::multiply: return "__mul";
    case Operation::modulo: return "__mod";
    case Operation::power: return "__pow";
    case Operation::divide: return "__div";
    case Operation::floor_divide: return "__idiv";
    case Operation::bit_and: return "__band";
    case Operation::bit_or: return "__bor";
    case Operation::bit_xor: return "__bxor";
    case Operation::shift_left: return "__shl";
    case Operation::shift_right: return "__shr";
    case Operation::negate: return "__unm";
    case Operation::bit_not: return "__bnot";
    case Operation::length: return "__len";
    case Operation::concatenate: return "__concat";
    case Operation::jump_if_equal: return "__eq";
    case Operation::jump_if_less: return "__lt";
    case Operation::jump_if_less_equal: return "__le";
    case Operation::close:
    case Operation::return_values: return "__close";
    default: return {};
  }
}

}  // namespace perigee
