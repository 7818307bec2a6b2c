#include "vm/jit/builder/cdata/operators.h"

#include <bit>

#include "compiler/dialect/execution.h"
#include "vm/ffi/types/compatibility.h"
#include "vm/jit/builder/cdata/conversions.h"
#include "vm/jit/builder/cdata/metatypes.h"
#include "vm/jit/builder/comparisons.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/numbers.h"

namespace perigee::jit::cdata {
namespace {

// A test for nil or a boolean names none.
Metamethod operator_of(const Builder& b) {
  const Metamethod own = info_of(b.pc()->plain).metamethod;
  return own != Metamethod::none ? own : Metamethod::equal;
}

bool compares(const Builder& b) { return is_conditional(b.pc()->plain); }

[[noreturn]] void compare_words(Builder& b, Node* left, Node* right, bool is_unsigned) {
  if (operator_of(b) == Metamethod::equal) {
    if (left->is_constant()) std::swap(left, right);
    finish_test(b, right->is(0) ? is_null(left) : is_equal(left, right));
  }
  const Relation relation = is_unsigned ? Relation::below : Relation::less;
  finish_test(b, operator_of(b) == Metamethod::less ? Check{{relation}, left, right} : !Check{{relation}, right, left});
}

// Integers

// C's quotient, which is rounded toward zero. It exits unless the divisor is from 1 to 2^63 - 1.
Node* divide_words(Builder& b, Node* left, Node* right, bool is_unsigned) {
  b.guard(is_less(0, right));
  if (!is_unsigned) {
    Node* correction =
        b.compute(Op::bit_and, b.compute(Op::shift_right_signed, left, 63), b.compute(Op::add, right, -1));
    return calculate_integers(b, Metamethod::floor_divide, b.compute(Op::add, left, correction), right);
  }
  if (const auto divisor = static_cast<std::uint64_t>(right->immediate);
      right->is_constant() && std::has_single_bit(divisor))
    return b.compute(Op::shift_right, left, std::countr_zero(divisor));
  // Half of the dividend fits a signed division, and twice that quotient is at most 1 too low.
  Node* half = calculate_integers(b, Metamethod::floor_divide, b.compute(Op::shift_right, left, 1), right);
  Node* quotient = b.compute(Op::add, half, half);
  Node* rest = b.compute(Op::subtract, left, b.compute(Op::multiply, quotient, right));
  return b.compute(Op::add, quotient, b.select(is_below(rest, right), 0, 1));
}

Node* raise_word(const Operation& operation, Node* base, const Node* exponent) {
  constexpr std::int64_t largest_exponent = 64;
  Builder& b = operation.b;
  if (!exponent->is_constant() || exponent->value() < 0 || exponent->value() > largest_exponent) operation.decline();
  Node* power = b.constant(1);
  for (std::int64_t rest = exponent->value(); rest != 0; rest /= 2, base = b.compute(Op::multiply, base, base)) {
    if (rest % 2 != 0) power = b.compute(Op::multiply, power, base);
  }
  return power;
}

Node* calculate_words(const Operation& operation, Node* left, Node* right, bool is_unsigned) {
  Builder& b = operation.b;
  switch (operator_of(b)) {
    case Metamethod::negate: return b.compute(Op::subtract, 0, left);
    case Metamethod::bit_not: return b.compute(Op::bit_xor, left, -1);
    case Metamethod::power: return raise_word(operation, left, right);
    case Metamethod::divide: return divide_words(b, left, right, is_unsigned);
    case Metamethod::floor_divide:
      if (is_unsigned) return divide_words(b, left, right, true);
      break;
    case Metamethod::modulo:
      if (is_unsigned && right->is_constant() && std::has_single_bit(static_cast<std::uint64_t>(right->value())))
        return b.compute(Op::bit_and, left, b.compute(Op::add, right, -1));
      return b.compute(Op::subtract, left, b.compute(Op::multiply, divide_words(b, left, right, is_unsigned), right));
    default: break;
  }
  return calculate_integers(b, operator_of(b), left, right);
}

[[noreturn]] void apply_to_numbers(const Operation& operation, CNumber first, CNumber second) {
  Builder& b = operation.b;
  const ffi::Context& context = operation.context();
  const bool is_unsigned = first.form == Form::unsigned_integer || second.form == Form::unsigned_integer;
  Node* left = to_word(b, first, is_unsigned);
  Node* right = to_word(b, second, is_unsigned);
  if (compares(b)) compare_words(b, left, right, is_unsigned);
  Node* result = calculate_words(operation, left, right, is_unsigned);
  if (!is_unsigned && context.flavor.has_integers) finish_with(b, integer(b, result));
  finish_with(b, new_word_cdata(operation, is_unsigned ? context.uint64_type : context.int64_type, result));
}

// Pointers

// What the operand points to, if it counts as a pointer.
const CType* target_of(const Operation& operation, const Operand& operand) {
  if (operand.tag() == Tag::nil) return operation.context().address_type.target;
  if (!operand.has_object()) return nullptr;
  const CType& type = operand.type->dereferenced();
  if (type.is(Kind::function)) return &type;
  return type.is(Kind::pointer) || type.is(Kind::array) ? type.target : nullptr;
}

Node* pointer_in(Builder& b, const Operand& operand) {
  return operand.tag() == Tag::nil ? b.constant(0) : word_of(b, operand);
}

[[noreturn]] void relate_pointers(const Operation& operation, const Operand& left, const Operand& right) {
  Builder& b = operation.b;
  const CType& first = *target_of(operation, left);
  const CType& second = *target_of(operation, right);
  const bool are_comparable = first.is(Kind::void_) || second.is(Kind::void_) || ffi::are_alike(first, second);
  const bool subtracts =
      operator_of(b) == Metamethod::subtract && right.has_object() && first.has_size() && first.size != 0;
  if (operator_of(b) != Metamethod::equal && (!are_comparable || (!compares(b) && !subtracts))) operation.decline();
  Node* one = pointer_in(b, left);
  Node* other = pointer_in(b, right);
  if (compares(b)) compare_words(b, one, other, true);
  Node* distance = b.compute(Op::subtract, one, other);
  Node* count = first.size == 1 ? distance : divide_words(b, distance, b.constant(first.size), false);
  to_lua_number(operation, {Form::signed_integer, count}, [&](Boxed result) { finish_with(b, result); });
}

[[noreturn]] void move_pointer(const Operation& operation, const Operand& pointer, CNumber count) {
  Builder& b = operation.b;
  const CType& target = *target_of(operation, pointer);
  if (!target.has_size()) operation.decline();
  const CType& type = operation.derive([&](ffi::TypeTable& types) -> auto& { return types.pointer_to(target); });
  Node* distance = b.compute(Op::multiply, to_word(b, count), target.size);
  Node* address =
      b.compute(operator_of(b) == Metamethod::add ? Op::add : Op::subtract, pointer_in(b, pointer), distance);
  to_lua(operation, type, address, [&](Boxed result) { finish_with(b, result); });
}

// It returns if C has no such operator.
void try_built_in(const Operation& operation, const Operand& left, const Operand& right) {
  Builder& b = operation.b;
  const std::optional<CNumber> first = as_number(b, left);
  const std::optional<CNumber> second = as_number(b, right);
  if (first && second) apply_to_numbers(operation, *first, *second);
  const bool is_left_pointer = target_of(operation, left) != nullptr;
  const bool is_right_pointer = target_of(operation, right) != nullptr;
  if (is_left_pointer && is_right_pointer) relate_pointers(operation, left, right);
  const bool adds = operator_of(b) == Metamethod::add;
  if (is_left_pointer && second && (adds || operator_of(b) == Metamethod::subtract))
    move_pointer(operation, left, *second);
  if (is_right_pointer && first && adds) move_pointer(operation, right, *first);
}

// The rest

// Whether the functions above know all that C can do with the operand.
bool is_understood(const Operand& operand, const Operand& other) {
  if (operand.is_string()) return !other.has_object() || other.type->dereferenced().is(Kind::record);
  if (!operand.has_object()) return true;
  const CType& type = *operand.type;
  if (type.is(Kind::reference)) return type.target->is_aggregate();
  return is_plain_scalar(type) || is_plain_object(type) || type.is(Kind::function);
}

// Whether Lua hands the operation to the FFI's metamethod.
bool reaches_ffi(Builder& b, const Operand& left, const Operand& right) {
  if (left.type != nullptr && right.type != nullptr) return true;
  if (compares(b) && b.state.has_mixed_equality) return true;
  if (operator_of(b) == Metamethod::equal || (compares(b) && rule::order_needs_one_metamethod(b.state.dialect)))
    return false;
  if (left.type != nullptr) return true;
  b.dependencies.assume_type_metatables();
  return number_tags.has(left.tag()) && b.state.type_metatables[static_cast<std::size_t>(Type::number)] == nullptr;
}

// A struct equals a reference or a pointer to itself.
[[noreturn]] void compare_addresses(const Operation& operation, const Operand& left, const Operand& right) {
  Builder& b = operation.b;
  const auto has_address = [&](const Operand& operand) {
    return target_of(operation, operand) != nullptr ||
           (operand.has_object() && operand.type->dereferenced().is(Kind::record));
  };
  if (left.is_string() || right.is_string()) operation.decline();
  if (!has_address(left) || !has_address(right)) finish_test(b, false);
  const auto is_own_object = [](const Operand& operand) {
    return operand.has_object() && operand.type->is_aggregate();
  };
  if ((is_own_object(left) && right.tag() == Tag::nil) || (is_own_object(right) && left.tag() == Tag::nil))
    finish_test(b, false);
  Node* one = pointer_in(b, left);
  compare_words(b, one, pointer_in(b, right), true);
}

}  // namespace

void apply_operator(const Operation& operation, const Operand& left, const Operand& right) {
  Builder& b = operation.b;
  const Metamethod metamethod = operator_of(b);
  if (!reaches_ffi(b, left, right) || !is_understood(left, right) || !is_understood(right, left)) operation.decline();
  require_own_metamethod(operation, metamethod);
  if (metamethod != Metamethod::length && metamethod != Metamethod::concatenate) try_built_in(operation, left, right);

  for (const Operand* operand : {&left, &right}) {
    const Value handler = operand->has_object() ? metatype_handler(operation, *operand->type, metamethod) : Value();
    if (handler.is_nil()) continue;
    if (metamethod == Metamethod::equal && !b.state.has_mixed_equality)
      b.when(
          are_same_object(b, left.value.payload, right.value.payload), [&] { finish_test(b, true); }, odds::unlikely);
    if (info_of(b.pc()->plain).metamethod == Metamethod::none) operation.decline();
    forward_operands(operation, handler);
  }
  if (metamethod != Metamethod::equal) operation.decline();
  if (left.type != nullptr && right.type != nullptr)
    b.when(are_same_object(b, left.value.payload, right.value.payload), [&] { finish_test(b, true); }, odds::unlikely);
  compare_addresses(operation, left, right);
}

}  // namespace perigee::jit::cdata
