// Lua's operators on any values. The interpreter's fast paths shortcut these.
//
// Each comes in two forms. One, for C++ callers, gives the result, and calls a metamethod if it must; that cannot
// yield. The other, for the interpreter, stops short of the call and says which function to call.
#pragma once

#include <optional>
#include <span>

#include "vm/runtime/state.h"

namespace perigee {

// Either a result, or a metamethod to call with the operands.
struct Resolution {
  Value value;
  bool is_metamethod = false;
};

// `operation` is an arithmetic or bitwise one. A unary operator has its operand on both sides.
Value arithmetic(Thread& thread, Metamethod operation, Value left, Value right);
Resolution resolve_arithmetic(Thread& thread, Metamethod operation, Value left, Value right);

// `#value`
Value length(Thread& thread, Value value);
Resolution resolve_length(Thread& thread, Value value);
// What __len gets after the value.
Value second_length_operand(const State& state, Value value);

bool raw_equal(Value left, Value right);
bool equal(Thread& thread, Value left, Value right);
Resolution resolve_equal(const State& state, Value left, Value right);
// From now on, `==` asks a cdata's __eq about a value of any type. It comes before the state's first cdata, so that a
// program without any pays nothing for the test.
void enable_mixed_equality(State& state);

// Exact also between an integer and a float.
bool number_less(Value left, Value right);
bool number_less_equal(Value left, Value right);
// In the order of the C locale in force: negative, zero or positive.
int compare_strings(State& state, String* left, String* right);
// Whether that order is simply the order of the bytes.
bool collates_by_bytes();

bool less(Thread& thread, Value left, Value right);
bool less_equal(Thread& thread, Value left, Value right);

struct OrderResolution : Resolution {
  bool is_mirrored = false;  // `a <= b` as `not (b < a)`: swap the operands and negate the result
};

OrderResolution resolve_order(Thread& thread, Metamethod operation, Value left, Value right);

// Replaces the top `count` values, at least one, by their concatenation.
void concatenate(Thread& thread, int count);

// Joins strings and numbers; null if any value is something else.
String* join(State& state, std::span<const Value> values);

// Works from the right, in place. Returns how many operands are left: 1 when done, and otherwise the last two need
// the metamethod that concatenation_metamethod finds.
int concatenate_plain_operands(State& state, Value* operands, int count);
Value concatenation_metamethod(Thread& thread, const Value* operands, int count);

}  // namespace perigee
