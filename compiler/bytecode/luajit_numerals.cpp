#include "compiler/bytecode/luajit_numerals.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <limits>

#include "compiler/bytecode/numerals.h"

namespace perigee {
namespace {

// `word` is in lower case.
bool spells(std::string_view text, std::string_view word) {
  return std::ranges::equal(text, word, [](char byte, char wanted) {
    return (byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte) == wanted;
  });
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
  if (text.size() < suffix.size() || !spells(text.substr(text.size() - suffix.size()), suffix)) return false;
  text.remove_suffix(suffix.size());
  return true;
}

int base_of(std::string_view text) {
  return spells(text.substr(0, 2), "0x") ? 16 : spells(text.substr(0, 2), "0b") ? 2 : 10;
}

std::optional<std::uint64_t> read_whole(std::string_view text) {
  const int base = base_of(text);
  if (base != 10) text.remove_prefix(2);
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::optional<double> read_magnitude(std::string_view text) {
  if (base_of(text) == 2) {
    const std::optional<std::uint64_t> whole = read_whole(text);
    return whole ? std::optional(static_cast<double>(*whole)) : std::nullopt;
  }
  const Numeral numeral = parse_float_numeral(text);
  const auto* value = std::get_if<double>(&numeral);
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

}  // namespace

std::optional<Constant> read_luajit_numeral(std::string_view text) {
  Constant constant;
  const bool is_unsigned = take_suffix(text, "ull") || take_suffix(text, "llu");
  if (is_unsigned || take_suffix(text, "ll")) {
    const std::optional<std::uint64_t> whole = read_whole(text);
    if (!whole) return std::nullopt;
    constant.set_c_number(is_unsigned ? CNumberType::uint64 : CNumberType::int64, static_cast<std::int64_t>(*whole));
    return constant;
  }
  const bool is_imaginary = take_suffix(text, "i");
  const std::optional<double> value = read_magnitude(text);
  if (!value) return std::nullopt;
  if (is_imaginary) {
    constant.set_c_number(CNumberType::imaginary, std::bit_cast<std::int64_t>(*value));
  } else {
    constant.kind = Constant::Kind::floating;
    constant.floating = *value;
  }
  return constant;
}

std::optional<double> read_luajit_number(std::string_view text) {
  constexpr std::string_view space = " \t\n\v\f\r";
  const std::size_t first = text.find_first_not_of(space);
  if (first == std::string_view::npos) return std::nullopt;
  text = text.substr(first, text.find_last_not_of(space) + 1 - first);
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);

  if (spells(text, "nan")) return std::numeric_limits<double>::quiet_NaN();
  const bool is_infinite = spells(text, "inf") || spells(text, "infinity");
  const std::optional<double> value = is_infinite ? std::numeric_limits<double>::infinity() : read_magnitude(text);
  return value && is_negative ? -*value : value;
}

}  // namespace perigee
