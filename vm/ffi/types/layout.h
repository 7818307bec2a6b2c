// Where the fields of a struct or union go, and how large an enum is. These are GCC's rules for the System V ABIs.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "vm/ffi/types/type_table.h"

namespace perigee::ffi {

// What attributes and `#pragma pack` say of a field or of a whole definition. A number is 0 where they say nothing.
struct Packing {
  bool is_packed = false;
  std::uint32_t least_alignment = 0;
  std::uint32_t most_field_alignment = 0;
};

struct FieldDeclaration {
  std::string_view name;
  const CType* type = nullptr;
  std::optional<std::int64_t> bit_count;
  Packing packing;
};

// These throw Rejection. The names have been kept by the table.
void define_record(TypeTable& types, const CType& declared, std::span<const FieldDeclaration> fields,
                   std::span<const Member> constants, Packing packing);
void define_enum(TypeTable& types, const CType& declared, std::span<const Member> constants, std::uint32_t least_size);

}  // namespace perigee::ffi
