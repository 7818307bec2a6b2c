// Reads C declarations: those of C11, with the extensions of GCC and MSVC that LuaJIT knows. There is no preprocessor.
// docs/ffi.md has the language and its limits. Bad input throws Rejection; what came before it stays declared.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <variant>

#include "vm/ffi/parser/scope.h"

namespace perigee::ffi {

// What a `$` stands for: a type, an identifier or a number.
using Parameter = std::variant<const CType*, std::string_view, std::int64_t>;

void parse_declarations(Scope& scope, std::string_view source, std::span<const Parameter> parameters = {});

struct ParsedType {
  const CType* type;
  bool has_definition;  // so the same text would not give the same type again
};

// A declaration without a name, such as "int (*)[3]".
ParsedType parse_type(Scope& scope, std::string_view source, std::span<const Parameter> parameters = {});

}  // namespace perigee::ffi
