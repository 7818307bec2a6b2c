// The operators on cdata. Those of pointers and of 64-bit integers come first, and then the types' metamethods.
#include <limits>

#include "vm/ffi/data/reading.h"
#include "vm/ffi/data/writing.h"
#include "vm/ffi/library/builtins.h"
#include "vm/ffi/types/compatibility.h"
#include "vm/runtime/numbers.h"

namespace perigee::ffi {
namespace {

bool is_comparison(Metamethod operation) {
  return operation == Metamethod::equal || operation == Metamethod::less || operation == Metamethod::less_equal;
}

template <typename Integer>
Value compare_integers(Metamethod operation, Integer a, Integer b) {
  return Value::boolean(operation == Metamethod::equal ? a == b : operation == Metamethod::less ? a < b : a <= b);
}

// Integers

// What division by zero gives.
constexpr std::uint64_t undefined_quotient = std::uint64_t{1} << 63;

std::uint64_t integer_power(std::uint64_t base, std::uint64_t exponent, bool is_unsigned) {
  if (!is_unsigned && static_cast<std::int64_t>(exponent) < 0) {
    if (base == 0) return std::numeric_limits<std::int64_t>::max();
    if (base != 1 && base != ~std::uint64_t{0}) return 0;
  }
  std::uint64_t power = 1;
  for (; exponent != 0; exponent /= 2, base *= base) {
    if (exponent % 2 != 0) power *= base;
  }
  return power;
}

// `/` and `%` are C's, and round toward zero.
std::uint64_t calculate_integers(Metamethod operation, std::uint64_t a, std::uint64_t b, bool is_unsigned) {
  const auto left = static_cast<std::int64_t>(a);
  const auto right = static_cast<std::int64_t>(b);
  const bool is_modulo = operation == Metamethod::modulo;
  if (operation == Metamethod::power) return integer_power(a, b, is_unsigned);
  if (is_modulo || operation == Metamethod::divide || operation == Metamethod::floor_divide) {
    if (b == 0) return undefined_quotient;
    if (is_unsigned) return is_modulo ? a % b : a / b;
    if (right == -1) return is_modulo ? 0 : -a;
    if (operation != Metamethod::floor_divide)
      return static_cast<std::uint64_t>(is_modulo ? left % right : left / right);
  }
  return static_cast<std::uint64_t>(on_integers(operation, left, right));
}

// A string stands for a constant of the enum on the other side.
std::optional<Number> number_operand(const Context& context, Value value, Value other) {
  if (!value.is_string()) return as_c_number(context, value);
  const std::optional<Place> place = place_of(context, other);
  if (!place || !place->type->is(Kind::enumeration)) return std::nullopt;
  const Member* constant = place->type->definition->find(value.as_string()->view());
  return constant != nullptr ? std::optional(Number::integer(static_cast<std::uint64_t>(constant->value)))
                             : std::nullopt;
}

std::optional<Value> apply_to_numbers(Context& context, Metamethod operation, Value left, Value right) {
  const std::optional<Number> first = number_operand(context, left, right);
  const std::optional<Number> second = number_operand(context, right, left);
  if (!first || !second) return std::nullopt;
  const bool is_unsigned =
      first->form == Number::Form::unsigned_integer || second->form == Number::Form::unsigned_integer;
  const std::uint64_t a = first->to_bits(is_unsigned);
  const std::uint64_t b = second->to_bits(is_unsigned);
  if (is_comparison(operation)) {
    return is_unsigned ? compare_integers(operation, a, b)
                       : compare_integers(operation, static_cast<std::int64_t>(a), static_cast<std::int64_t>(b));
  }
  const std::uint64_t result = calculate_integers(operation, a, b, is_unsigned);
  if (!is_unsigned && context.flavor.has_integers) return Value::integer(static_cast<std::int64_t>(result));
  return new_word_cdata(context, is_unsigned ? context.uint64_type : context.int64_type, result);
}

// Pointers

struct PointerOperand {
  const CType* target;
  std::uint64_t address;
};

std::optional<PointerOperand> pointer_operand(const Context& context, Value value) {
  if (value.is_nil()) return PointerOperand{context.address_type.target, 0};
  if (value.is_string())
    return PointerOperand{context.address_type.target,
                          reinterpret_cast<std::uintptr_t>(c_string(context.state, value.as_string()))};
  const std::optional<Place> place = place_of(context, value);
  if (!place) return std::nullopt;
  const CType& type = *place->type;
  const auto address = reinterpret_cast<std::uintptr_t>(place->address);
  if (type.is(Kind::array)) return PointerOperand{type.target, address};
  if (type.is(Kind::function)) return PointerOperand{&type, address};
  if (!type.is(Kind::pointer) || address == 0) return std::nullopt;
  return PointerOperand{type.target, load_number(type, place->address).bits};
}

std::optional<Value> relate_pointers(Context& context, Metamethod operation, PointerOperand a, PointerOperand b) {
  const bool are_comparable = a.target->is(Kind::void_) || b.target->is(Kind::void_) || are_alike(*a.target, *b.target);
  if (operation == Metamethod::equal || (is_comparison(operation) && are_comparable))
    return compare_integers(operation, a.address, b.address);
  if (operation != Metamethod::subtract || !are_comparable || !a.target->has_size() || a.target->size == 0)
    return std::nullopt;
  const std::int64_t count = static_cast<std::int64_t>(a.address - b.address) / a.target->size;
  return lua_number(context, Number::integer(static_cast<std::uint64_t>(count)));
}

std::optional<Value> apply_to_pointers(Context& context, Metamethod operation, Value left, Value right) {
  // A string has an address only for `==`.
  if (operation != Metamethod::equal && (left.is_string() || right.is_string())) return std::nullopt;
  const std::optional<PointerOperand> first = pointer_operand(context, left);
  const std::optional<PointerOperand> second = pointer_operand(context, right);
  if (first && second)
    return right.is_nil() && !is_comparison(operation) ? std::nullopt
                                                       : relate_pointers(context, operation, *first, *second);
  if (operation != Metamethod::add && (operation != Metamethod::subtract || !first)) return std::nullopt;
  const std::optional<PointerOperand>& pointer = first ? first : second;
  const std::optional<Number> count = as_c_number(context, first ? right : left);
  if (!pointer || !count || !pointer->target->has_size()) return std::nullopt;
  const std::uint64_t distance = count->to_bits() * pointer->target->size;
  return lua_pointer(context, context.types.pointer_to(*pointer->target),
                     operation == Metamethod::add ? pointer->address + distance : pointer->address - distance);
}

// The rest

Value metamethod_of_operands(const Context& context, Call call, Metamethod operation) {
  for (const Value& operand : {call[1], call[2]}) {
    const std::optional<Place> place = place_of(context, operand);
    const Value handler = place ? context.metamethod(*place->type, operation) : Value();
    if (!handler.is_nil()) return handler;
  }
  return {};
}

// A struct equals a reference or a pointer to itself.
bool have_same_address(const Context& context, Value left, Value right) {
  const auto address_of = [&context](Value value) -> std::optional<std::uint64_t> {
    const std::optional<Place> place = place_of(context, value);
    if (place && place->type->is(Kind::record)) return reinterpret_cast<std::uintptr_t>(place->address);
    const std::optional<PointerOperand> pointer = pointer_operand(context, value);
    return pointer ? std::optional(pointer->address) : std::nullopt;
  };
  const std::optional<std::uint64_t> address = address_of(left);
  return address && address == address_of(right);
}

Outcome apply_operator(Context& context, Call call, Metamethod operation) {
  const Value left = call[1];
  const Value right = call[2];
  if (operation != Metamethod::length && operation != Metamethod::concatenate) {
    if (const std::optional<Value> result = apply_to_numbers(context, operation, left, right))
      return call.result(*result);
    if (const std::optional<Value> result = apply_to_pointers(context, operation, left, right))
      return call.result(*result);
  }
  if (const Value handler = metamethod_of_operands(context, call, operation); !handler.is_nil())
    return forward(call, handler, 2);
  if (operation == Metamethod::equal)
    return call.result(Value::boolean(left.is_identical(right) || have_same_address(context, left, right)));

  const TypeName first = describe_type(context, left);
  const TypeName second = describe_type(context, right);
  if (operation == Metamethod::length) reject({"attempt to get length of '", first, "'"});
  if (operation == Metamethod::concatenate) reject({"attempt to concatenate '", first, "' and '", second, "'"});
  if (is_comparison(operation)) reject({"attempt to compare '", first, "' with '", second, "'"});
  reject({"attempt to perform ", is_bitwise(operation) ? "bitwise operation" : "arithmetic", " on '", first, "' and '",
          second, "'"});
}

// For what only a metamethod can do.
Outcome delegate(Context& context, Call call, Metamethod operation) {
  const CType& type = *type_in(context, &cdata_argument(call));
  const Value handler = context.metamethod(type, operation);
  if (handler.is_nil())
    reject({"'", name_of(type), "' has no '", context.state.name_of(operation)->view(), "' metamethod"});
  return forward(call, handler, call.count());
}

template <auto apply, Metamethod... operations>
void add_each(Context& context, Table& metatable) {
  (add_function(context, metatable, context.state.name_of(operations)->view(),
                [](Context& own, Call call) { return apply(own, call, operations); }),
   ...);
}

}  // namespace

void add_operators(Context& context, Table& table) {
  using enum Metamethod;
  add_each<apply_operator, equal, less, less_equal, add, subtract, multiply, divide, floor_divide, modulo, power,
           negate, bit_and, bit_or, bit_xor, shift_left, shift_right, bit_not, length, concatenate>(context, table);
  add_each<delegate, pairs, ipairs, close>(context, table);
}

}  // namespace perigee::ffi
