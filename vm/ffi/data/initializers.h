// Filling arrays and structs: from the arguments of `ffi.new`, from a table, or from a string. These throw Rejection.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "vm/ffi/data/writing.h"

namespace perigee::ffi {

// The cdata is new, and has `size` bytes of zeros.
void initialize(Context& context, Userdata& cdata, std::uint32_t size, std::span<const Value> values);

// False if the type takes no table.
bool fill_from_table(Context& context, Place place, const Table& table, WriteRules rules);

bool is_byte_array(const CType& type);
// With a zero byte after it, as far as there is room.
void fill_from_text(Place array, std::string_view text, WriteRules rules);

}  // namespace perigee::ffi
