// The metamethods through which strings take part in arithmetic, in dialects whose operators do not convert them.
#include <array>
#include <string>

#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/string/builtins.h"

namespace perigee {
namespace {

constexpr std::string_view key_of(Metamethod operation) { return metamethod_keys[static_cast<std::size_t>(operation)]; }

Outcome calculate_with_strings(Call call, Metamethod operation) {
  const Value left = to_number(call.state().dialect, call[1]);
  const Value right = call.count() < 2 ? left : to_number(call.state().dialect, call[2]);
  if (!left.is_nil() && !right.is_nil()) return call.result(arithmetic(call.thread(), operation, left, right));

  // The left operand's metamethod is this one, or it has none, so only the right one may still have an answer.
  const Value other = call[2].is_string() ? Value() : metamethod_of(call.state(), call[2], operation);
  if (!other.is_nil()) return call.result(call_function(call.thread(), other, {call[1], call[2]}));

  call.error({"attempt to ", key_of(operation).substr(2), " a '", type_name(call[1].type()), "' with a '",
              type_name(call[2].type()), "'"});
}

template <Metamethod operation>
constexpr LibraryFunction string_operator{key_of(operation),
                                          [](Call call) { return calculate_with_strings(call, operation); }};

constexpr std::array string_operators{
    string_operator<Metamethod::add>,          string_operator<Metamethod::subtract>,
    string_operator<Metamethod::multiply>,     string_operator<Metamethod::modulo>,
    string_operator<Metamethod::power>,        string_operator<Metamethod::divide>,
    string_operator<Metamethod::floor_divide>, string_operator<Metamethod::negate>,
};

}  // namespace

void add_string_arithmetic(State& state, Table* metatable) { add_functions(state, metatable, string_operators); }

}  // namespace perigee
