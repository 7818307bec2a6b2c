// The numerals that `tonumber` reads when it is given a base.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

namespace perigee {

struct NumeralInBase {
  // Nothing unless the text is a sign and digits of the base, with spaces around them.
  static std::optional<NumeralInBase> read(std::string_view text, int base) {
    constexpr std::string_view spaces = " \f\n\r\t\v";
    const std::size_t start = text.find_first_not_of(spaces);
    if (start == std::string_view::npos) return std::nullopt;
    text = text.substr(start, text.find_last_not_of(spaces) + 1 - start);
    const bool is_negative = text.starts_with('-');
    if (is_negative || text.starts_with('+')) text.remove_prefix(1);
    const auto is_digit = [base](char character) { return digit_value(character) < base; };
    if (text.empty() || !std::ranges::all_of(text, is_digit)) return std::nullopt;
    return NumeralInBase{text, base, is_negative};
  }

  static int digit_value(char character) {
    if (character >= '0' && character <= '9') return character - '0';
    const int letter = (character | 0x20) - 'a';
    return letter >= 0 && letter < 26 ? letter + 10 : 36;
  }

  // Computed in that type, digit by digit.
  template <typename Number>
  [[nodiscard]] Number magnitude() const {
    Number value = 0;
    for (const char digit : digits) {
      value *= base;
      value += digit_value(digit);
    }
    return value;
  }

  std::string_view digits;
  int base;
  bool is_negative;
};

}  // namespace perigee
