#include "vm/stdlib/string/conversion.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <string>

#include "compiler/support/decimal_point.h"
#include "compiler/support/decimals.h"
#include "vm/stdlib/pattern/character_classes.h"

namespace perigee {
namespace {

// The 309 digits of the largest float, a sign, a point of a few bytes, and 99 decimals.
constexpr std::size_t longest_float_text = 440;

std::string_view sign_for(const Conversion& conversion, bool is_negative) {
  if (is_negative) return "-";
  if (conversion.shows_plus) return "+";
  return conversion.shows_space ? " " : "";
}

// A number is a prefix (its sign or base), then `zeros` zeros, then its digits.
void append_number_parts(TextBuffer& buffer, const Conversion& conversion, bool may_pad_with_zeros,
                         std::string_view prefix, int zeros, std::string_view digits) {
  int padding = std::max(0, conversion.width - static_cast<int>(prefix.size() + digits.size()) - zeros);
  if (conversion.pads_with_zeros && may_pad_with_zeros && !conversion.pads_right) zeros += std::exchange(padding, 0);
  if (padding != 0 && !conversion.pads_right) buffer.append(padding, ' ');
  buffer.append(prefix);
  for (; zeros > 0; --zeros) buffer.append('0');
  buffer.append(digits);
  if (padding != 0 && conversion.pads_right) buffer.append(padding, ' ');
}

// Null if it takes printf.
char* write_magnitude(char* text, const Conversion& conversion, double magnitude) {
  if (conversion.is_alternative || !std::isfinite(magnitude) || decimal_point() != '.') return nullptr;
  const int precision = conversion.precision == Conversion::no_precision ? 6 : conversion.precision;
  switch (ascii_lower(conversion.letter)) {
    case 'f': return write_fixed(text, magnitude, precision);
    case 'e': return write_scientific(text, magnitude, precision);
    case 'g': return write_general(text, magnitude, precision);
    default: return nullptr;
  }
}

void append_with_printf(TextBuffer& buffer, const Conversion& conversion, double value) {
  std::string format = "%";
  if (conversion.pads_right) format += '-';
  if (conversion.pads_with_zeros && !conversion.pads_right) format += '0';  // MinGW's "%a" would heed both
  if (conversion.shows_plus) format += '+';
  if (conversion.shows_space) format += ' ';
  if (conversion.is_alternative) format += '#';
  format.append("*.*").push_back(conversion.letter);
  char* text = buffer.prepare(longest_float_text);
  buffer.commit(std::snprintf(text, longest_float_text, format.c_str(), conversion.width, conversion.precision, value));
}

}  // namespace

void append_integer(TextBuffer& buffer, const Conversion& conversion, std::int64_t value) {
  auto magnitude = static_cast<std::uint64_t>(value);
  std::array<char, 24> text;
  char* const limit = text.data() + text.size();
  char* end = nullptr;
  std::string_view prefix;
  switch (conversion.letter) {
    case 'x':
    case 'X':
      end = std::to_chars(text.data(), limit, magnitude, 16).ptr;
      if (conversion.letter == 'X') std::transform(text.data(), end, text.data(), ascii_upper);
      if (conversion.is_alternative && value != 0) prefix = conversion.letter == 'X' ? "0X" : "0x";
      break;
    case 'o': end = std::to_chars(text.data(), limit, magnitude, 8).ptr; break;
    case 'u': end = std::to_chars(text.data(), limit, magnitude).ptr; break;
    default:
      prefix = sign_for(conversion, value < 0);
      end = std::to_chars(text.data(), limit, value < 0 ? -magnitude : magnitude).ptr;
  }
  const std::string_view digits(text.data(), value == 0 && conversion.precision == 0 ? text.data() : end);
  int zeros = std::max(0, conversion.precision - static_cast<int>(digits.size()));
  if (conversion.letter == 'o' && conversion.is_alternative && zeros == 0 && digits != "0") zeros = 1;
  append_number_parts(buffer, conversion, conversion.precision == Conversion::no_precision, prefix, zeros, digits);
}

void append_float(TextBuffer& buffer, const Conversion& conversion, double value) {
  std::array<char, longest_float_text> text;
  char* end = write_magnitude(text.data(), conversion, std::fabs(value));
  if (end == nullptr) return append_with_printf(buffer, conversion, value);
  if (conversion.letter != ascii_lower(conversion.letter)) std::replace(text.data(), end, 'e', 'E');
  append_number_parts(buffer, conversion, true, sign_for(conversion, std::signbit(value)), 0, {text.data(), end});
}

void append_padded(TextBuffer& buffer, const Conversion& conversion, std::string_view text) {
  const std::size_t padding = conversion.width - std::min<std::size_t>(conversion.width, text.size());
  if (padding != 0 && !conversion.pads_right) buffer.append(padding, ' ');
  buffer.append(text);
  if (padding != 0 && conversion.pads_right) buffer.append(padding, ' ');
}

}  // namespace perigee
