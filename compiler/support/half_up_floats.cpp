// The decimal forms start from printf's digits, which differ only where a tie has gone down to an even digit. That
// digit can be raised with no carry.
#include "compiler/support/half_up_floats.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string_view>

#include "compiler/support/decimals.h"

namespace perigee {
namespace {

constexpr int significand_bits = 53;

// The number is `significand * 2^exponent`. Unless it is zero, the significand has all its bits.
struct Binary {
  explicit Binary(double magnitude) {
    significand = static_cast<std::uint64_t>(std::ldexp(std::frexp(magnitude, &exponent), significand_bits));
    exponent -= significand_bits;
  }

  std::uint64_t significand;
  int exponent = 0;
};

// A tie makes `2 * magnitude * 10^decimals` an odd integer, and the digit before it is even if that is 1 modulo 4. The
// factors of 5 do not change that remainder.
bool is_tie_after_even_digit(double magnitude, int decimals) {
  if (magnitude == 0) return false;
  const Binary number(magnitude);
  const int zeros = std::countr_zero(number.significand);
  std::uint64_t odd = number.significand >> zeros;
  if (number.exponent + zeros != -decimals - 1 || odd % 4 != 1) return false;
  for (; decimals < 0; ++decimals, odd /= 5) {
    if (odd % 5 != 0) return false;
  }
  return true;
}

class SignificantDigits {
 public:
  SignificantDigits(double magnitude, int count) : count_(count) {
    const char* end = write_scientific(text_.data(), magnitude, count - 1);
    char* mark = text_.data() + (count == 1 ? 1 : count + 1);
    std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent_);
    if (is_tie_after_even_digit(magnitude, count - 1 - exponent_)) ++mark[-1];
    text_[1] = text_[0];  // over the point, so that the digits are in a row
  }

  [[nodiscard]] std::string_view view() const { return {text_.data() + 1, static_cast<std::size_t>(count_)}; }
  // The power of ten that the first digit stands for.
  [[nodiscard]] int exponent() const { return exponent_; }

 private:
  std::array<char, 100 + most_other_bytes> text_;
  int count_;
  int exponent_ = 0;
};

char* write_fraction(char* text, std::string_view digits, bool keeps_point) {
  if (!digits.empty() || keeps_point) *text++ = '.';
  return std::ranges::copy(digits, text).out;
}

char* write_exponent(char* text, char mark, int exponent) {
  *text++ = mark;
  *text++ = exponent < 0 ? '-' : '+';
  if (mark == 'e' && std::abs(exponent) < 10) *text++ = '0';
  return std::to_chars(text, text + 4, std::abs(exponent)).ptr;
}

std::string_view without_last_zeros(std::string_view digits) {
  return digits.substr(0, digits.find_last_not_of('0') + 1);
}

char* write_general_half_up(char* text, double magnitude, int count, bool is_alternative) {
  const SignificantDigits number(magnitude, count);
  const bool needs_exponent = number.exponent() < -4 || number.exponent() >= count;
  const int whole_count = needs_exponent ? 1 : std::max(number.exponent() + 1, 0);
  std::string_view fraction = number.view().substr(whole_count);
  if (!is_alternative) fraction = without_last_zeros(fraction);
  if (whole_count == 0) return std::ranges::copy(fraction, std::copy_n("0.000", 1 - number.exponent(), text)).out;
  text = write_fraction(std::copy_n(number.view().data(), whole_count, text), fraction, is_alternative);
  return needs_exponent ? write_exponent(text, 'e', number.exponent()) : text;
}

// Even a subnormal number starts with 1.
char* write_hexadecimal(char* text, double magnitude, FloatForm form) {
  constexpr int exact_count = 13;
  const Binary number(magnitude);
  std::uint64_t bits = number.significand;
  if (form.precision >= 0 && form.precision < exact_count)
    bits += std::uint64_t{8} << 4 * (exact_count - 1 - form.precision);
  std::array<char, 100> digits;
  digits.fill('0');
  for (int place = exact_count; place-- > 0; bits >>= 4) digits[place] = "0123456789abcdef"[bits & 15];
  const std::string_view all(digits.data(), digits.size());
  *text++ = static_cast<char>('0' + bits);
  text = write_fraction(text, form.precision >= 0 ? all.substr(0, form.precision) : without_last_zeros(all),
                        form.is_alternative);
  return write_exponent(text, 'p', magnitude == 0 ? 0 : number.exponent + significand_bits - 1);
}

}  // namespace

char* write_half_up(char* text, double magnitude, FloatForm form) {
  if (form.letter == 'a') return write_hexadecimal(text, magnitude, form);
  const int precision = form.precision == FloatForm::default_precision ? 6 : form.precision;
  if (form.letter == 'g') return write_general_half_up(text, magnitude, std::max(precision, 1), form.is_alternative);
  if (form.letter == 'e') {
    const SignificantDigits number(magnitude, precision + 1);
    *text++ = number.view()[0];
    return write_exponent(write_fraction(text, number.view().substr(1), form.is_alternative), 'e', number.exponent());
  }
  char* end = write_fixed(text, magnitude, precision);
  if (is_tie_after_even_digit(magnitude, precision)) ++end[-1];
  return write_fraction(end, {}, precision == 0 && form.is_alternative);
}

}  // namespace perigee
