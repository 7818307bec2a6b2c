// Numbers in the dialects that have only doubles: the checks that keep every integer safe. See
// vm/object/safe_integers.h.
#pragma once

#include "vm/jit/builder/numbers.h"

namespace perigee::jit {

Check is_safe(Builder& b, Node* integer);
// Exits unless the magnitude of a safe integer is below 2^bits.
void expect_magnitude_below(Builder& b, Node* integer, int bits);
// Whether the operations that made the word show that it has no higher bit set.
bool is_known_unsigned(const Node* word, int bits);
// Likewise that it fits a signed integer of so many bits.
bool is_known_signed(const Node* word, int bits);
Check is_minus_zero(Builder& b, Node* number);

// Finishes the instruction, a binary operator or a negation, for numbers whose tags need not be constant.
[[noreturn]] void calculate_doubles(Builder& b, Boxed left, Boxed right);

}  // namespace perigee::jit
