// Equality and order of numbers and strings, which need no metamethod.
#include <clocale>
#include <cmath>
#include <compare>
#include <cstring>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/dialect/luajit.h"
#include "vm/platform/c_library.h"
#include "vm/runtime/operators.h"

namespace perigee {
namespace {

// Converting the integer could round it, so the float's whole part is converted instead.
std::partial_ordering compare(std::int64_t integer, double floating) {
  const double whole = std::trunc(floating);
  const std::optional<std::int64_t> exact = exact_integer(whole);
  if (!exact) return 0.0 <=> floating;
  return integer != *exact ? integer <=> *exact : whole <=> floating;
}

std::partial_ordering compare_numbers(Value left, Value right) {
  if (left.is_integer()) {
    return right.is_integer() ? left.as_integer() <=> right.as_integer() : compare(left.as_integer(), right.as_float());
  }
  return right.is_float() ? left.as_float() <=> right.as_float() : 0 <=> compare(right.as_integer(), left.as_float());
}

}  // namespace

bool collates_by_bytes() { return platform::collates_by_bytes(); }

bool raw_equal(Value left, Value right) {
  if (left.is_number() && right.is_number()) return compare_numbers(left, right) == 0;
  if (left.tag == Tag::long_string && right.tag == Tag::long_string)
    return same_text(left.as_string(), right.as_string());
  return left.is_identical(right);
}

bool number_less(Value left, Value right) { return compare_numbers(left, right) < 0; }

bool number_less_equal(Value left, Value right) { return compare_numbers(left, right) <= 0; }

int compare_strings(State& state, String* left, String* right) {
  if (collates_by_bytes() || rule::ignores_collation(state.dialect)) {
    // The first bytes mostly decide. An empty string has its final zero there.
    const int order = static_cast<unsigned char>(left->data[0]) - static_cast<unsigned char>(right->data[0]);
    return order != 0 ? order : left->view().compare(right->view());
  }

  // strcoll stops at a zero byte, so the texts are compared piece by piece.
  std::string_view left_rest(c_string(state, left), left->length);
  std::string_view right_rest(c_string(state, right), right->length);
  while (true) {
    if (const int order = std::strcoll(left_rest.data(), right_rest.data()); order != 0) return order;
    const std::size_t left_zero = left_rest.find('\0');
    const std::size_t right_zero = right_rest.find('\0');
    const bool left_ends = left_zero == std::string_view::npos;
    const bool right_ends = right_zero == std::string_view::npos;
    if (left_ends || right_ends) return static_cast<int>(right_ends) - static_cast<int>(left_ends);
    left_rest.remove_prefix(left_zero + 1);
    right_rest.remove_prefix(right_zero + 1);
  }
}

}  // namespace perigee
