// The fields of a format for string.pack and string.unpack, and the options that are plain enough for compiled code.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace perigee {

struct PackField {
  enum class Kind : std::uint8_t {
    signed_integer,
    unsigned_integer,
    floating,
    fixed_string,
    counted_string,  // the size is that of its count
    terminated_string,
    filler,  // no value: 'x', 'X', and the options that only change a setting
  };

  Kind kind = Kind::filler;
  std::size_t size = 0;
  std::size_t padding = 0;  // before it, for alignment
};

// Takes the first option off a format that has one, if it is a number of up to 8 bytes, a zero byte, a space or a byte
// order. None of those can be at fault.
[[gnu::always_inline]] inline std::optional<PackField> take_plain_option(std::string_view& format, std::endian& order) {
  using enum PackField::Kind;
  const auto has_digit_at = [&](std::size_t at) {
    return at < format.size() && format[at] >= '0' && format[at] <= '9';
  };
  PackField field;
  switch (format.front()) {
    case 'i':
    case 'I':
      field = {format.front() == 'i' ? signed_integer : unsigned_integer, sizeof(int)};
      if (!has_digit_at(1)) break;
      field.size = format[1] - '0';
      if (field.size == 0 || field.size > sizeof(std::uint64_t) || has_digit_at(2)) return std::nullopt;
      format.remove_prefix(1);
      break;
    case 'b': field = {signed_integer, 1}; break;
    case 'B': field = {unsigned_integer, 1}; break;
    case 'h': field = {signed_integer, sizeof(short)}; break;
    case 'H': field = {unsigned_integer, sizeof(short)}; break;
    case 'l': field = {signed_integer, sizeof(long)}; break;
    case 'L': field = {unsigned_integer, sizeof(long)}; break;
    case 'j': field = {signed_integer, sizeof(std::int64_t)}; break;
    case 'J': field = {unsigned_integer, sizeof(std::int64_t)}; break;
    case 'T': field = {unsigned_integer, sizeof(std::size_t)}; break;
    case 'f': field = {floating, sizeof(float)}; break;
    case 'd':
    case 'n': field = {floating, sizeof(double)}; break;
    case 'x': field = {filler, 1}; break;
    case '<': order = std::endian::little; break;
    case '>': order = std::endian::big; break;
    case '=': order = std::endian::native; break;
    case ' ': break;
    default: return std::nullopt;
  }
  format.remove_prefix(1);
  return field;
}

}  // namespace perigee
