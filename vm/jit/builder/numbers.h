// Lua's arithmetic and conversions, on nodes. Unless it says otherwise, a number here has a constant tag.
#pragma once

#include "vm/jit/builder/core/builder.h"
#include "vm/object/safe_integers.h"

namespace perigee::jit {

inline bool has_doubles(const Builder& b) { return rule::numbers_are_doubles(b.state.dialect); }

// The tag need not be constant.
Node* to_float(Builder& b, Boxed number);
// Exits for an integer that is too large to compare as a float.
Node* to_exact_float(Builder& b, Boxed number);
// Exits for a float that has a fraction, or that is too large for an integer of the dialect.
Node* to_integer(Builder& b, Boxed number);

// Whether the integer converts to a float exactly.
Check is_exact_as_float(Builder& b, Node* integer);

// Whether a safe integer may stand for a float that is whole.
Check has_safe_magnitude(Builder& b, Node* number);

// Whether a test of equality or order holds, whichever way it then jumps.
Check compare_integers(Opcode test, Node* left, Node* right);

Node* calculate_integers(Builder& b, Metamethod operation, Node* left, Node* right);
// Its modulo does not round, as that of `fmod` does not.
[[noreturn]] void calculate_floats(Builder& b, Metamethod operation, Node* left, Node* right, Then<Node*> use);

// Whether it is better not to branch on the subtypes of the instruction's operands, since it would be mispredicted.
bool has_erratic_subtypes(Builder& b, TagSet left, TagSet right);
// A number whose tag is constant only if `tags` has just one.
Boxed expect_number(Builder& b, int slot, TagSet tags);

}  // namespace perigee::jit
