// string.format as LuaJIT has it. It never asks the C library, takes any flags with any letter, and takes C's 64-bit
// integers.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "compiler/support/half_up_floats.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/luajit/functions.h"
#include "vm/stdlib/pattern/character_classes.h"
#include "vm/stdlib/string/conversion.h"
#include "vm/stdlib/string/literal.h"

namespace perigee::luajit {
namespace {

int take_two_digits(std::string_view& rest) {
  int value = 0;
  for (int count = 0; count < 2 && !rest.empty() && rest[0] >= '0' && rest[0] <= '9'; ++count, rest.remove_prefix(1))
    value = value * 10 + (rest[0] - '0');
  return value;
}

bool take_flag(std::string_view& rest, Conversion& conversion) {
  switch (rest.empty() ? '\0' : rest[0]) {
    case '-': conversion.pads_right = true; break;
    case '0': conversion.pads_with_zeros = true; break;
    case '+': conversion.shows_plus = true; break;
    case ' ': conversion.shows_space = true; break;
    case '#': conversion.is_alternative = true; break;
    default: return false;
  }
  rest.remove_prefix(1);
  return true;
}

// `rest` starts after the '%'.
Conversion take_conversion(Call call, std::string_view& rest) {
  const char* const start = rest.data() - 1;
  Conversion conversion;
  while (take_flag(rest, conversion)) {
  }
  conversion.width = take_two_digits(rest);
  if (rest.starts_with('.')) {
    rest.remove_prefix(1);
    conversion.precision = take_two_digits(rest);
  }
  if (!rest.empty() && static_cast<unsigned char>(rest[0]) >= ' ') {
    conversion.letter = rest[0];
    rest.remove_prefix(1);
  }
  if (std::ranges::count(std::string_view("dsfgxXiuocqpaAeEFG"), conversion.letter) == 0)
    call.error({"invalid option '", std::string_view(start, rest.data()), "' to 'format'"});
  return conversion;
}

// A negative number wraps around where it is shown without a sign.
std::int64_t integer_to_show(Call call, int argument, bool is_signed) {
  const Value value = call.slot(argument);
  if (value.is_integer()) return value.as_integer();
  if (is_cdata(value)) {
    const auto wide_integer = call.state().attachment<CdataAccess>().wide_integer;
    if (const auto bits = wide_integer != nullptr ? wide_integer(call.state(), value) : std::nullopt) return *bits;
  }
  const double number = call.number(argument);
  if (is_signed || !(number >= 0x1p63)) return call.integer(argument);
  const double wrapped = number - 0x1p64;
  return wrapped < 0x1p63 ? static_cast<std::int64_t>(wrapped) : INT64_MIN;
}

void append_half_up_float(TextBuffer& text, const Conversion& conversion, double value) {
  constexpr std::size_t longest_prefix = 3;
  std::array<char, longest_prefix + longest_half_up_text> written;
  char* digits = written.data();
  const bool is_nan = std::isnan(value);
  if (!is_nan && std::signbit(value)) {
    *digits++ = '-';
  } else if (conversion.shows_space || (conversion.shows_plus && !is_nan)) {
    *digits++ = conversion.shows_plus && !is_nan ? '+' : ' ';
  }
  const char letter = ascii_lower(conversion.letter);
  if (letter == 'a' && std::isfinite(value)) digits = std::copy_n("0x", 2, digits);
  char* const end = std::isfinite(value) ? write_half_up(digits, std::fabs(value),
                                                         {letter, conversion.precision, conversion.is_alternative})
                                         : std::copy_n(is_nan ? "nan" : "inf", 3, digits);
  if (letter != conversion.letter) std::transform(written.data(), end, written.data(), ascii_upper);

  const std::ptrdiff_t padding = conversion.width - (end - written.data());
  if (padding <= 0 || !conversion.pads_with_zeros || conversion.pads_right || !std::isfinite(value))
    return append_padded(text, conversion, {written.data(), end});
  text.append({written.data(), digits});
  text.append(padding, '0');
  text.append({digits, end});
}

// Replaces the argument by what its __tostring gives, if that is text, or else by its plain description.
void make_text(Call call, int argument) {
  State& state = call.state();
  const Value converter = metamethod_of(state, call.slot(argument), Metamethod::to_string);
  if (!converter.is_nil()) {
    const Value result = call_function(call.thread(), converter, {call.slot(argument)});
    call.slot(argument) = result;
  }
  if (call.slot(argument).is_string() || call.slot(argument).is_number()) return;
  String* shown = to_display_string(call.thread(), call.slot(argument));
  call.slot(argument) = shown;
}

void append_address(Call call, TextBuffer& text, Value value) {
  const auto of_cdata = is_cdata(value) ? call.state().attachment<CdataAccess>().address : nullptr;
  const auto address =
      reinterpret_cast<std::intptr_t>(of_cdata != nullptr ? of_cdata(call.state(), value) : address_of(value));
  if (address == 0) return text.append("NULL");
  // Whole bytes, and at least four.
  const int bytes = std::max(4, (static_cast<int>(std::bit_width(static_cast<std::uintptr_t>(address))) + 7) / 8);
  append_integer(text, {.letter = 'x', .is_alternative = true, .precision = 2 * bytes}, address);
}

void append_argument(Call call, TextBuffer& text, const Conversion& conversion, int argument) {
  const Value value = call.any(argument);
  switch (conversion.letter) {
    case 'd':
    case 'i': return append_integer(text, conversion, integer_to_show(call, argument, true));
    case 'o':
    case 'u':
    case 'x':
    case 'X': return append_integer(text, conversion, integer_to_show(call, argument, false));
    case 'c': {
      const std::int64_t code = call.integer(argument);
      const char byte = std::in_range<std::int32_t>(code) ? static_cast<char>(code) : '\0';
      return append_padded(text, conversion, {&byte, 1});
    }
    case 's': {
      if (!value.is_string()) make_text(call, argument);
      NumeralBuffer numeral;
      const std::string_view shown = text_of(call.slot(argument), numeral, call.state().dialect);
      const bool is_cut = conversion.precision != Conversion::no_precision;
      return append_padded(text, conversion, is_cut ? shown.substr(0, conversion.precision) : shown);
    }
    case 'q':
      if (!value.is_string()) make_text(call, argument);
      return append_literal(call, text, argument);
    case 'p': return append_address(call, text, value);
    default: return append_half_up_float(text, conversion, call.number(argument));
  }
}

}  // namespace

void append_formatted(Call call, TextBuffer& text, int format_argument) {
  std::string_view rest = call.text(format_argument);
  for (int argument = format_argument;;) {
    const std::size_t plain_size = std::ranges::find(rest, '%') - rest.begin();
    text.append(rest.substr(0, plain_size));
    if (plain_size == rest.size()) return;
    rest.remove_prefix(plain_size + 1);
    if (rest.starts_with('%')) {
      text.append('%');
      rest.remove_prefix(1);
    } else {
      const Conversion conversion = take_conversion(call, rest);
      append_argument(call, text, conversion, ++argument);
    }
  }
}

Outcome string_format(Call call) {
  TextBuffer text(call.state());
  append_formatted(call, text, 1);
  return call.result(text.to_string());
}

}  // namespace perigee::luajit
