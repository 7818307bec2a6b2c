#include "vm/stdlib/string/literal.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <clocale>
#include <cmath>
#include <cstdio>
#include <limits>

#include "vm/runtime/conversions.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/conversion.h"

namespace perigee {
namespace {

void append_quoted(TextBuffer& buffer, std::string_view text) {
  buffer.append('"');
  std::size_t copied = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const bool follows_backslash = byte == '"' || byte == '\\' || byte == '\n';
    const bool is_printable_ascii = byte >= ' ' && byte <= '~';
    if (!follows_backslash && (is_printable_ascii || std::iscntrl(byte) == 0)) continue;

    buffer.append(text.substr(copied, at - copied));
    copied = at + 1;
    buffer.append('\\');
    if (follows_backslash) {
      buffer.append(text[at]);
    } else {
      const bool digit_follows = at + 1 < text.size() && text[at + 1] >= '0' && text[at + 1] <= '9';
      append_integer(buffer, {.letter = 'd', .precision = digit_follows ? 3 : 1}, byte);
    }
  }
  buffer.append(text.substr(copied));
  buffer.append('"');
}

// Hexadecimal, so that it reads back exactly.
void append_float_literal(TextBuffer& buffer, double value, const Dialect& dialect) {
  if (!std::isfinite(value) && rule::quotes_non_finite_floats(dialect)) {
    if (std::isnan(value)) return buffer.append("(0/0)");
    return buffer.append(value > 0 ? "1e9999" : "-1e9999");
  }
  std::array<char, 48> text;
  char* const end = text.data() + std::snprintf(text.data(), text.size(), "%a", value);
  std::replace(text.data(), end, *std::localeconv()->decimal_point, '.');
  buffer.append({text.data(), end});
}

}  // namespace

void append_literal(Call call, TextBuffer& buffer, int argument) {
  const Dialect& dialect = call.state().dialect;
  if (!rule::quotes_control_bytes(dialect)) return legacy::append_lightly_quoted(buffer, call.text(argument));
  const Value value = call[argument];
  if (value.is_string() || !rule::quotes_any_literal(dialect)) return append_quoted(buffer, call.text(argument));
  if (value.is_float()) return append_float_literal(buffer, value.as_float(), dialect);
  if (value.is_integer()) {
    // In decimal, the smallest integer would read back as the negation of a float.
    if (value.as_integer() == std::numeric_limits<std::int64_t>::min()) return buffer.append("0x8000000000000000");
    return append_integer(buffer, {.letter = 'd'}, value.as_integer());
  }
  call.check(value.is_nil() || value.is_boolean(), argument, "value has no literal form");
  String* text = to_display_string(call.thread(), value);
  call.slot(argument) = text;
  buffer.append(text->view());
}

}  // namespace perigee
