// Numbers as LuaJIT reads them: also in binary, with no regard to the locale, and as C numbers.
#pragma once

#include <optional>
#include <string_view>

#include "compiler/bytecode/proto.h"

namespace perigee {

// A numeral of the source: a float, or a C number if it ends in LL, ULL or i. Nothing if it is malformed.
std::optional<Constant> read_luajit_numeral(std::string_view text);

// What a string converts to. It may have a sign and surrounding space, and may be "inf" or "nan".
std::optional<double> read_luajit_number(std::string_view text);

}  // namespace perigee
