#include "compiler/support/decimals.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <optional>

namespace perigee {
namespace {

__extension__ using Wide = unsigned __int128;

constexpr int fraction_bits = 52;
constexpr int exponent_bias = 1023;
// What is left of 128 bits beside a significand, less one for rounding.
constexpr int spare_bits = 74;
constexpr int most_digits = 18;

template <typename Number, std::size_t Count>
constexpr std::array<Number, Count> powers_of(Number base) {
  std::array<Number, Count> powers{1};
  for (std::size_t exponent = 1; exponent < Count; ++exponent) powers[exponent] = powers[exponent - 1] * base;
  return powers;
}

constexpr auto powers_of_ten = powers_of<std::uint64_t, most_digits + 1>(10);
constexpr auto powers_of_five = powers_of<Wide, 32>(5);
static_assert(powers_of_five.back() >> spare_bits == 0);

int binary_exponent_of(double magnitude) {
  return static_cast<int>(std::bit_cast<std::uint64_t>(magnitude) >> fraction_bits) - exponent_bias;
}

// The integer nearest to magnitude * 10^power. A tie goes to the even one.
std::optional<std::uint64_t> scale_and_round(double magnitude, int power) {
  constexpr std::uint64_t leading_bit = std::uint64_t{1} << fraction_bits;
  if (magnitude == 0) return 0;
  const Wide significand = (std::bit_cast<std::uint64_t>(magnitude) & (leading_bit - 1)) | leading_bit;
  const int shift = binary_exponent_of(magnitude) - fraction_bits + power;  // the twos of 10^power go here
  if (std::abs(power) >= std::ssize(powers_of_five)) return std::nullopt;

  Wide rounded = 0;
  if (power >= 0 && shift < 0) {
    if (-shift >= 128) return std::nullopt;
    const Wide scaled = significand * powers_of_five[power];
    const Wide just_under_half = (Wide{1} << (-shift - 1)) - 1;
    rounded = (scaled + just_under_half + (scaled >> -shift & 1)) >> -shift;
  } else if (power >= 0) {
    rounded = significand * powers_of_five[power];
    if (shift >= 64 || rounded >> 64 != 0) return std::nullopt;
    rounded <<= shift;
  } else {
    if (shift > spare_bits || -shift > fraction_bits) return std::nullopt;
    const Wide dividend = significand << std::max(shift, 0);
    const Wide divisor = powers_of_five[-power] << std::max(-shift, 0);
    rounded = dividend / divisor;
    if (2 * (dividend - rounded * divisor) + (rounded & 1) > divisor) ++rounded;
  }
  if (rounded >> 64 != 0) return std::nullopt;
  return static_cast<std::uint64_t>(rounded);
}

struct Rounded {
  std::uint64_t digits;
  int count;
  int exponent;  // the first digit stands for this power of ten
};

std::optional<Rounded> round_to_digits(double magnitude, int count) {
  if (count > most_digits) return std::nullopt;
  // The factor is log10(2). The estimate is right or one too low.
  int exponent = magnitude == 0 ? 0 : (binary_exponent_of(magnitude) * 78913) >> 18;
  std::optional<std::uint64_t> digits = scale_and_round(magnitude, count - 1 - exponent);
  if (digits >= powers_of_ten[count]) digits = scale_and_round(magnitude, count - 1 - ++exponent);
  if (!digits) return std::nullopt;
  return Rounded{*digits, count, exponent};
}

// Writes digits / 10^decimals.
char* write_with_point(char* text, std::uint64_t digits, int decimals) {
  const bool has_whole_part = decimals <= most_digits;
  const std::uint64_t whole = has_whole_part ? digits / powers_of_ten[decimals] : 0;
  char* point = std::to_chars(text, text + most_other_bytes, whole).ptr;
  if (decimals == 0) return point;
  *point = '.';
  for (int place = decimals; place > 0; --place, digits /= 10) point[place] = static_cast<char>('0' + digits % 10);
  return point + 1 + decimals;
}

char* write_with_exponent(char* text, const Rounded& number) {
  char* end = write_with_point(text, number.digits, number.count - 1);
  *end++ = 'e';
  *end++ = number.exponent < 0 ? '-' : '+';
  *end++ = static_cast<char>('0' + std::abs(number.exponent) / 10);
  *end++ = static_cast<char>('0' + std::abs(number.exponent) % 10);
  return end;
}

}  // namespace

char* write_fixed(char* text, double magnitude, int precision) {
  const std::optional<std::uint64_t> digits =
      precision <= most_digits ? scale_and_round(magnitude, precision) : std::nullopt;
  if (digits) return write_with_point(text, *digits, precision);
  return std::to_chars(text, text + precision + most_other_fixed_bytes, magnitude, std::chars_format::fixed, precision)
      .ptr;
}

char* write_scientific(char* text, double magnitude, int precision) {
  const std::optional<Rounded> number = round_to_digits(magnitude, precision + 1);
  if (number) return write_with_exponent(text, *number);
  return std::to_chars(text, text + precision + most_other_bytes, magnitude, std::chars_format::scientific, precision)
      .ptr;
}

char* write_general(char* text, double magnitude, int precision) {
  precision = std::max(precision, 1);
  if (precision <= most_digits && magnitude < static_cast<double>(powers_of_ten[precision])) {
    const auto whole = static_cast<std::int64_t>(magnitude);
    if (static_cast<double>(whole) == magnitude) return std::to_chars(text, text + most_other_bytes, whole).ptr;
  }

  std::optional<Rounded> number = round_to_digits(magnitude, precision);
  if (!number)
    return std::to_chars(text, text + precision + most_other_bytes, magnitude, std::chars_format::general, precision)
        .ptr;
  const bool needs_exponent = number->exponent < -4 || number->exponent >= precision;
  const int fewest_digits = needs_exponent ? 1 : std::max(number->exponent + 1, 1);
  for (; number->count > fewest_digits && number->digits % 10 == 0; --number->count) number->digits /= 10;
  return needs_exponent ? write_with_exponent(text, *number)
                        : write_with_point(text, number->digits, number->count - 1 - number->exponent);
}

}  // namespace perigee
