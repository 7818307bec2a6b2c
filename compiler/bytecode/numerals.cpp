#include "compiler/bytecode/numerals.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <limits>
#include <optional>
#include <utility>

#include "compiler/dialect/numbers.h"
#include "compiler/support/decimal_point.h"
#include "compiler/support/decimals.h"

namespace perigee {
namespace {

// Stock Lua refuses a longer numeral whose '.' is not the locale's point. We set that limit on the locale's point.
constexpr std::size_t longest_localized_numeral = 200;

constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char lower_case(char c) { return static_cast<char>(c | 0x20); }

// 16 for what is not a digit in either base.
constexpr unsigned digit_value(char c) {
  if (is_digit(c)) return c - '0';
  return lower_case(c) >= 'a' && lower_case(c) <= 'f' ? lower_case(c) - 'a' + 10 : 16;
}

// Removes a leading sign, and tells whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

// Hexadecimal integers wrap around.
std::optional<std::uint64_t> read_hex_integer(std::string_view digits) {
  std::uint64_t value = 0;
  for (const char c : digits) {
    if (digit_value(c) == 16) return std::nullopt;
    value = value * 16 + digit_value(c);
  }
  return value;
}

// A decimal integer that does not fit is left for the reader of floats.
std::optional<std::uint64_t> read_decimal_integer(std::string_view digits, bool negative) {
  constexpr std::uint64_t largest = std::numeric_limits<std::int64_t>::max();
  std::uint64_t value = 0;
  for (const char c : digits) {
    if (!is_digit(c) || value > largest / 10) return std::nullopt;
    value = value * 10 + digit_value(c);
  }
  if (value > largest + (negative ? 1 : 0)) return std::nullopt;
  return value;
}

struct FloatParts {
  std::string_view whole;
  std::string_view fraction;
  std::int64_t exponent = 0;  // saturated
};

std::string_view take_digits(std::string_view& text, unsigned base) {
  std::size_t count = 0;
  while (count < text.size() && digit_value(text[count]) < base) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

std::optional<FloatParts> split_float(std::string_view text, unsigned base) {
  FloatParts parts;
  parts.whole = take_digits(text, base);
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    parts.fraction = take_digits(text, base);
  }
  if (parts.whole.empty() && parts.fraction.empty()) return std::nullopt;
  if (text.empty()) return parts;

  if (lower_case(text.front()) != (base == 16 ? 'p' : 'e')) return std::nullopt;
  text.remove_prefix(1);
  const bool negative = take_sign(text);
  const std::string_view digits = take_digits(text, 10);
  if (digits.empty() || !text.empty()) return std::nullopt;
  for (const char c : digits) parts.exponent = std::min(parts.exponent * 10 + digit_value(c), std::int64_t{1} << 48);
  if (negative) parts.exponent = -parts.exponent;
  return parts;
}

double hex_float_value(const FloatParts& parts) {
  // Digits beyond the first 60 bits only decide which way to round, so they collapse into the lowest bit.
  std::uint64_t mantissa = 0;
  std::int64_t exponent = parts.exponent - 4 * static_cast<std::int64_t>(parts.fraction.size());
  for (const std::string_view digits : {parts.whole, parts.fraction}) {
    for (const char c : digits) {
      if (mantissa >> 60 == 0) {
        mantissa = mantissa * 16 + digit_value(c);
      } else {
        mantissa |= c != '0' ? 1 : 0;
        exponent += 4;
      }
    }
  }
  // A long double holds all 64 bits, so a subnormal result is rounded only once.
  const int scale = static_cast<int>(std::clamp<std::int64_t>(exponent, -4000, 4000));
  return static_cast<double>(std::ldexp(static_cast<long double>(mantissa), scale));
}

double decimal_float_value(std::string_view text, const FloatParts& parts) {
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{}) return value;

  // Out of range: the place of the first significant digit tells on which side.
  const std::size_t first = parts.whole.find_first_not_of('0');
  const auto place = first != std::string_view::npos
                         ? static_cast<std::int64_t>(parts.whole.size() - first)
                         : -static_cast<std::int64_t>(parts.fraction.find_first_not_of('0'));
  return place + parts.exponent > 0 ? std::numeric_limits<double>::infinity() : 0;
}

// Most numerals are a few digits, with or without a period. Such digits and the power of ten are both exact as floats,
// so their quotient is the nearest float. Nothing for any other text.
Numeral parse_short_decimal(std::string_view text) {
  static constexpr auto powers_of_ten =
      std::to_array({1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14});
  if (text.empty() || text.size() > powers_of_ten.size() || !is_digit(text.front())) return {};
  std::int64_t digits = 0;
  const char* period = nullptr;
  for (const char& character : text) {
    if (is_digit(character)) {
      digits = digits * 10 + (character - '0');
    } else if (character != '.' || std::exchange(period, &character) != nullptr) {
      return {};
    }
  }
  if (period == nullptr) return digits;
  return static_cast<double>(digits) / powers_of_ten[&text.back() - period];
}

bool take_hex_prefix(std::string_view& text) {
  const bool is_hex = text.size() >= 2 && text[0] == '0' && lower_case(text[1]) == 'x';
  if (is_hex) text.remove_prefix(2);
  return is_hex;
}

std::optional<double> read_float(std::string_view text, bool is_hex) {
  const auto parts = split_float(text, is_hex ? 16 : 10);
  if (!parts) return std::nullopt;
  return is_hex ? hex_float_value(*parts) : decimal_float_value(text, *parts);
}

Numeral parse_with_period(std::string_view text) {
  const bool negative = take_sign(text);
  const bool is_hex = take_hex_prefix(text);
  if (text.empty()) return {};

  if (const auto integer = is_hex ? read_hex_integer(text) : read_decimal_integer(text, negative)) {
    return static_cast<std::int64_t>(negative ? 0 - *integer : *integer);
  }
  const std::optional<double> value = read_float(text, is_hex);
  if (!value) return {};
  return negative ? -*value : *value;
}

Numeral parse_any_numeral(std::string_view text, bool locale_point) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);

  const Numeral numeral = parse_with_period(text);
  if (!std::holds_alternative<std::monostate>(numeral) || !locale_point) return numeral;

  const char point = decimal_point();
  if (point == '.' || text.size() > longest_localized_numeral) return {};
  std::array<char, longest_localized_numeral> copy{};
  std::replace_copy(text.begin(), text.end(), copy.begin(), point, '.');
  return parse_with_period({copy.data(), text.size()});
}

}  // namespace

Numeral parse_numeral(std::string_view text, bool locale_point) {
  Numeral numeral = parse_short_decimal(text);
  if (std::holds_alternative<std::monostate>(numeral)) numeral = parse_any_numeral(text, locale_point);
  return numeral;
}

Numeral parse_float_numeral(std::string_view text) {
  const bool is_hex = take_hex_prefix(text);
  const std::optional<double> value = read_float(text, is_hex);
  return value ? Numeral(*value) : Numeral();
}

std::string_view format_integer(std::int64_t value, NumeralBuffer& buffer) {
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string_view format_float(double value, NumeralBuffer& buffer, const Dialect& dialect) {
  const std::string_view text = format_float(value, buffer, rule::float_digits(dialect));
  if (!rule::floats_read_back(dialect) || !std::isfinite(value) || parse_numeral(text) == Numeral(value)) return text;
  return format_float(value, buffer, std::numeric_limits<double>::max_digits10);
}

std::string_view format_float(double value, NumeralBuffer& buffer, int significant_digits) {
  char* const start = buffer.data();
  *start = '-';
  char* end = write_general(start + (std::signbit(value) ? 1 : 0), std::fabs(value), significant_digits);

  char* const mark = std::find_if(start, end, [](char c) { return !is_digit(c) && c != '-'; });
  if (mark == end) {  // it would read back as an integer
    *end++ = decimal_point();
    *end++ = '0';
  } else if (*mark == '.') {
    *mark = decimal_point();
  }
  return {start, end};
}

}  // namespace perigee
