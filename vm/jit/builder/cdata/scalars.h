// C's numbers as nodes. This mirrors vm/ffi/types/scalars.h.
#pragma once

#include <optional>

#include "vm/ffi/types/scalars.h"
#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

using Form = ffi::Number::Form;

// An integer is extended to 64 bits.
struct CNumber {
  Form form;
  Node* node;
};

// Whether compiled code handles the type: a number of up to 8 bytes, or a pointer of 8.
bool is_plain_number(const CType& type);
inline bool is_plain_pointer(const CType& type) { return type.is(Kind::pointer) && type.size == sizeof(void*); }
inline bool is_plain_scalar(const CType& type) { return is_plain_number(type) || is_plain_pointer(type); }

// The *bits* of a scalar are what memory has. A load gives zeros above them, and a store ignores what is there.
CNumber number_from_bits(Builder& b, const CType& type, Node* bits);
Node* bits_from_number(Builder& b, const CType& type, CNumber number);
Node* zero_extended(Builder& b, Node* bits, std::uint32_t size);
Node* sign_extended(Builder& b, Node* bits, int bit_count);

// Of a Lua number, or of a cdata that holds a plain one.
std::optional<CNumber> as_number(Builder& b, const Operand& operand);
// Like Number::to_bits. It exits for a float that is out of the range of int64_t, unless that is a constant.
Node* to_word(Builder& b, CNumber number, bool is_for_unsigned = false);
Node* to_double(Builder& b, CNumber number);

}  // namespace perigee::jit::cdata
