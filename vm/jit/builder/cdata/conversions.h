// Between Lua's values and C's. This mirrors reading.cpp and writing.cpp of vm/ffi/data.
#pragma once

#include "vm/jit/builder/cdata/scalars.h"
#include "vm/jit/builder/cdata/storage.h"

namespace perigee::jit::cdata {

// From C to Lua. The result may depend on the value, so each goes on in `use`.

// For the bits of a plain scalar.
[[noreturn]] void to_lua(const Operation& operation, const CType& type, Node* bits, Then<Boxed> use);
// A plain number, which is rounded if Lua has none that is exact.
[[noreturn]] void to_lua_number(const Operation& operation, CNumber number, Then<Boxed> use);
[[noreturn]] void read(const Operation& operation, const Place& place, Then<Boxed> use);
// `record` is what the field's offset counts from.
[[noreturn]] void read_bit_field(const Operation& operation, const Place& record, const ffi::Member& field,
                                 Then<Boxed> use);

// From Lua to C.

enum class Conversion : std::uint8_t { implicit, cast };

// The bits of a plain scalar.
Node* to_c(const Operation& operation, const CType& type, const Operand& operand,
           Conversion how = Conversion::implicit);
// These do not mind `const`. Nothing may exit after one, unless the place is a new object's.
void write(const Operation& operation, const Place& place, const Operand& operand);
void write_bit_field(const Operation& operation, const Place& record, const ffi::Member& field, const Operand& operand);

// The array, struct or complex number that a cdata holds or refers to, or the first object that it points to. It
// exits if that is null.
Place object_of(Builder& b, const Operand& cdata);
// Whether a cdata of the type has its value after its header, in a form that compiled code handles.
inline bool is_plain_object(const CType& type) {
  return type.is_aggregate() || (type.is(Kind::complex) && type.size == 2 * sizeof(double));
}

}  // namespace perigee::jit::cdata
