// From C to Lua.
#pragma once

#include <cstdint>

#include "vm/ffi/data/cdata.h"

namespace perigee::ffi {

// What reading the object gives. An array or a struct gives a reference to it.
Value read(Context& context, Place place);
// The same for a result or a callback's argument, whose memory does not last: a struct is copied.
Value read_copy(Context& context, Place place);
Value read_bit_field(Context& context, const Member& field, const std::byte* record);

// A plain number, which is rounded if Lua has none that is exact.
Value lua_number(const Context& context, Number number);
Value lua_pointer(Context& context, const CType& type, std::uint64_t address);
// The value of a constant that has been declared.
Value lua_constant(Context& context, const CType& type, std::int64_t value);

// What `tonumber` gives for a cdata. May be nil.
Value number_in(const Context& context, Value cdata);

}  // namespace perigee::ffi
