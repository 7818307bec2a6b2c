// From Lua to C: assignments, arguments and casts. No Lua code runs during one. These throw Rejection.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "vm/ffi/data/cdata.h"

namespace perigee::ffi {

struct WriteRules {
  bool is_cast = false;
  bool shares_callbacks = false;  // nobody will free them, so a function gets the same one each time
  // The end of the object that is being made, if there is one. It bounds an array that has no length.
  const std::byte* end = nullptr;
};

// It does not mind `const`, and it writes a reference itself.
void write(Context& context, Place place, Value value, WriteRules rules = {});
void write_bit_field(Context& context, const Member& field, std::byte* record, Value value);

// The value as an `int64_t`, or as a pointer of that type.
std::int64_t to_c_integer(Context& context, Value value);
std::byte* to_c_pointer(Context& context, const CType& type, Value value);

// The value of a Lua number or of a cdata that holds a real one.
std::optional<Number> as_c_number(const Context& context, Value value);

}  // namespace perigee::ffi
