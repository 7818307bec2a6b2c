// Runs the installed stock Lua of a dialect, as the source of real chunks and of expected messages.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "compiler/dialect/dialect.h"

namespace perigee::test {

inline constexpr std::array both_dialects{&lua53_dialect, &lua54_dialect};
inline constexpr std::array stock_dialects{&lua51_dialect, &lua52_dialect, &lua53_dialect, &lua54_dialect};

// What `script` prints, with `input` as its standard input. Throws if it fails.
std::string run_stock(const Dialect& dialect, std::string_view script, std::string_view input = {});

// The chunk of `source`, whose name is "=test".
std::string stock_chunk(const Dialect& dialect, std::string_view source, bool strip = false);

}  // namespace perigee::test
