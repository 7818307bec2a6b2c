#include "vm/stdlib/string/conversion.h"

#include <langinfo.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <string>

#include "vm/stdlib/pattern/character_classes.h"

namespace perigee {
namespace {

// The 309 digits of the largest float, a sign, a point of a few bytes, and 99 decimals.
constexpr std::size_t longest_float_text = 440;

constexpr auto powers_of_ten = [] {
  std::array<std::uint64_t, 20> powers{1};
  for (std::size_t exponent = 1; exponent < powers.size(); ++exponent) powers[exponent] = powers[exponent - 1] * 10;
  return powers;
}();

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

// "%.Nf" in exact integer arithmetic, which suffices for numbers of everyday size. Null for the others.
char* write_small_fixed(char* text, double magnitude, std::size_t decimals) {
  __extension__ using Wide = unsigned __int128;
  const auto bits = std::bit_cast<std::uint64_t>(magnitude);
  const int shift = 1075 - static_cast<int>(bits >> 52);  // the magnitude is significand / 2^shift
  if (decimals >= powers_of_ten.size() || shift <= 0 || shift >= 128) return nullptr;
  const std::uint64_t significand = (bits & ((std::uint64_t{1} << 52) - 1)) | std::uint64_t{1} << 52;

  const Wide scaled = Wide{significand} * powers_of_ten[decimals];
  const Wide just_under_half = (Wide{1} << (shift - 1)) - 1;
  const Wide rounded = (scaled + just_under_half + (scaled >> shift & 1)) >> shift;  // a tie goes to the even one
  if (rounded >> 64 != 0) return nullptr;

  const auto units = static_cast<std::uint64_t>(rounded);
  char* point = std::to_chars(text, text + longest_float_text, units / powers_of_ten[decimals]).ptr;
  if (decimals == 0) return point;
  *point = '.';
  std::uint64_t fraction = units % powers_of_ten[decimals];
  for (std::size_t place = decimals; place > 0; --place, fraction /= 10) point[place] = '0' + fraction % 10;
  return point + 1 + decimals;
}

char* write_magnitude(char* text, const Conversion& conversion, double magnitude) {
  const int precision = conversion.precision == Conversion::no_precision ? 6 : conversion.precision;
  char* const limit = text + longest_float_text;
  if (conversion.letter == 'f') {
    char* end = write_small_fixed(text, magnitude, precision);
    return end != nullptr ? end : std::to_chars(text, limit, magnitude, std::chars_format::fixed, precision).ptr;
  }
  const bool is_general = ascii_lower(conversion.letter) == 'g';
  // A whole number within the precision is written as just its digits.
  if (is_general && magnitude < static_cast<double>(powers_of_ten[std::clamp(precision, 1, 15)])) {
    const auto whole = static_cast<std::int64_t>(magnitude);
    if (static_cast<double>(whole) == magnitude) return std::to_chars(text, limit, whole).ptr;
  }
  const auto style = is_general ? std::chars_format::general : std::chars_format::scientific;
  char* end = std::to_chars(text, limit, magnitude, style, precision).ptr;
  if (conversion.letter != ascii_lower(conversion.letter)) std::transform(text, end, text, ascii_upper);
  return end;
}

void append_with_printf(TextBuffer& buffer, const Conversion& conversion, double value) {
  std::string format = "%";
  if (conversion.pads_right) format += '-';
  if (conversion.pads_with_zeros) format += '0';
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
  const bool is_common = !conversion.is_alternative && ascii_lower(conversion.letter) != 'a' && std::isfinite(value);
  if (!is_common || *nl_langinfo(RADIXCHAR) != '.') return append_with_printf(buffer, conversion, value);
  std::array<char, longest_float_text> text;
  const char* end = write_magnitude(text.data(), conversion, std::fabs(value));
  append_number_parts(buffer, conversion, true, sign_for(conversion, std::signbit(value)), 0, {text.data(), end});
}

void append_padded(TextBuffer& buffer, const Conversion& conversion, std::string_view text) {
  const std::size_t padding = conversion.width - std::min<std::size_t>(conversion.width, text.size());
  if (padding != 0 && !conversion.pads_right) buffer.append(padding, ' ');
  buffer.append(text);
  if (padding != 0 && conversion.pads_right) buffer.append(padding, ' ');
}

}  // namespace perigee
