// The utf8 library.
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <string_view>

#include "compiler/support/utf8.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/string.h"

namespace perigee {
namespace {

constexpr std::string_view invalid_utf8_message = "invalid UTF-8 code";

// Which numbers count as code points.
enum class Repertoire : std::uint8_t { unicode, unicode_with_surrogates, all_31_bits };

constexpr bool is_in_repertoire(std::uint64_t code, Repertoire repertoire) {
  if (repertoire == Repertoire::all_31_bits) return code <= 0x7fff'ffff;
  return code <= 0x10'ffff && (repertoire == Repertoire::unicode_with_surrogates || code < 0xd800 || code > 0xdfff);
}

Repertoire repertoire_for(Call call, bool is_lax) {
  if (!rule::has_lax_utf8(call.state().dialect)) return Repertoire::unicode_with_surrogates;
  return is_lax ? Repertoire::all_31_bits : Repertoire::unicode;
}

bool continues_at(std::string_view text, std::size_t offset) {
  return offset < text.size() && (text[offset] & 0xc0) == 0x80;
}

struct DecodedCharacter {
  std::uint32_t code = 0;
  std::size_t size = 0;  // 0 if the bytes are not valid
};

DecodedCharacter decode_character(std::string_view text, std::size_t offset, Repertoire repertoire) {
  const auto lead = static_cast<unsigned char>(text[offset]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t size = std::countl_one(lead);
  if (size < 2 || size > 6) return {};
  std::uint32_t code = lead & 0x7f >> size;
  for (std::size_t index = 1; index < size; ++index) {
    if (!continues_at(text, offset + index)) return {};
    code = code << 6 | (text[offset + index] & 0x3f);
  }
  if (encoded_size(code) != size || !is_in_repertoire(code, repertoire)) return {};
  return {code, size};
}

// A position argument, counted from the start; 0 for any that lies before the string.
std::int64_t utf8_position(Call call, int index, std::int64_t fallback, std::string_view text) {
  const std::int64_t position = call.integer_or(index, fallback);
  return position >= 0 ? position : std::max<std::int64_t>(0, position + std::ssize(text) + 1);
}

void check_utf8_position(Call call, bool is_good, int index, std::string_view new_words, std::string_view old_words) {
  if (!is_good) call.argument_error(index, rule::utf8_says_bounds(call.state().dialect) ? new_words : old_words);
}

Outcome utf8_char(Call call) {
  const Repertoire repertoire = repertoire_for(call, true);
  TextBuffer buffer(call.state());
  for (int index = 1; index <= call.count(); ++index) {
    const std::int64_t code = call.integer(index);
    call.check(is_in_repertoire(code, repertoire), index, "value out of range");
    append_utf8(buffer, static_cast<std::uint32_t>(code));
  }
  return call.result(buffer.to_string());
}

bool is_ascii_word(const char* bytes) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return (word & 0x8080'8080'8080'8080) == 0;
}

Outcome utf8_len(Call call) {
  const std::string_view text = call.text(1);
  const std::int64_t first = utf8_position(call, 2, 1, text);
  const std::int64_t last = utf8_position(call, 3, -1, text);
  check_utf8_position(call, first >= 1 && first <= std::ssize(text) + 1, 2, "initial position out of bounds",
                      "initial position out of string");
  check_utf8_position(call, last <= std::ssize(text), 3, "final position out of bounds",
                      "final position out of string");

  const Repertoire repertoire = repertoire_for(call, call[4].is_truthy());
  constexpr std::int64_t word = sizeof(std::uint64_t);
  std::int64_t count = 0;
  for (std::int64_t offset = first - 1; offset < last;) {
    if (last - offset >= word && is_ascii_word(text.data() + offset)) {
      offset += word;
      count += word;
      continue;
    }
    const std::size_t size = decode_character(text, offset, repertoire).size;
    if (size == 0) return call.result(Value(), Value::integer(offset + 1));
    offset += size;
    ++count;
  }
  return call.result(Value::integer(count));
}

Outcome utf8_codepoint(Call call) {
  const std::string_view text = call.text(1);
  const std::int64_t first = utf8_position(call, 2, 1, text);
  const std::int64_t last = utf8_position(call, 3, first, text);
  check_utf8_position(call, first >= 1, 2, "out of bounds", "out of range");
  check_utf8_position(call, last <= std::ssize(text), 3, "out of bounds", "out of range");
  if (first > last) return call.result();
  if (last - first >= std::numeric_limits<int>::max()) call.error("string slice too long");
  if (!call.make_room(last - first + 1)) call.error("stack overflow (string slice too long)");

  const Repertoire repertoire = repertoire_for(call, call[4].is_truthy());
  int count = 0;
  for (std::int64_t offset = first - 1; offset < last; ++count) {
    const DecodedCharacter character = decode_character(text, offset, repertoire);
    if (character.size == 0) call.error(invalid_utf8_message);
    call.push(Value::integer(character.code));
    offset += character.size;
  }
  return Outcome::results(count);
}

Outcome offset_result(Call call, std::string_view text, std::size_t first) {
  if (!rule::offset_gives_end(call.state().dialect)) return call.result(Value::integer(first + 1));
  if (continues_at(text, first)) call.error("initial position is a continuation byte");
  std::size_t last = first;
  const bool is_multibyte = first < text.size() && (text[first] & 0x80) != 0;
  while (is_multibyte && continues_at(text, last + 1)) ++last;
  return call.result(Value::integer(first + 1), Value::integer(last + 1));
}

Outcome utf8_offset(Call call) {
  const std::string_view text = call.text(1);
  const std::int64_t ordinal = call.integer(2);
  const std::int64_t position = utf8_position(call, 3, ordinal >= 0 ? 1 : std::ssize(text) + 1, text);
  check_utf8_position(call, position >= 1 && position <= std::ssize(text) + 1, 3, "position out of bounds",
                      "position out of range");
  const auto start_of_character = [text](std::size_t offset) {
    while (offset > 0 && continues_at(text, offset)) --offset;
    return offset;
  };

  std::size_t offset = position - 1;
  if (ordinal == 0) return offset_result(call, text, start_of_character(offset));
  if (continues_at(text, offset)) call.error("initial position is a continuation byte");
  for (std::int64_t steps = ordinal; steps < 0; ++steps) {
    if (offset == 0) return call.result(Value());
    offset = start_of_character(offset - 1);
  }
  for (std::int64_t steps = ordinal; steps > 1; --steps) {
    if (offset == text.size()) return call.result(Value());
    ++offset;
    while (continues_at(text, offset)) ++offset;
  }
  return offset_result(call, text, offset);
}

// Its control value is the position of the previous character.
template <bool is_lax>
Outcome utf8_codes_step(Call call) {
  const std::string_view text = call.text(1);
  const std::int64_t previous =
      call[2].is_integer() ? call[2].as_integer() : to_integer(call.state().dialect, call[2]).value_or(0);
  auto offset = static_cast<std::size_t>(previous);
  if (previous <= 0 && !rule::codes_checks_start(call.state().dialect)) {
    offset = 0;
  } else {
    while (continues_at(text, offset)) ++offset;
  }
  if (offset >= text.size()) return call.result();

  const DecodedCharacter character = decode_character(text, offset, repertoire_for(call, is_lax));
  if (character.size == 0 || continues_at(text, offset + character.size)) call.error(invalid_utf8_message);
  return call.result(Value::integer(offset + 1), Value::integer(character.code));
}

// Its upvalues are the strict and the lax iterator.
Outcome utf8_codes(Call call) {
  String* string = call.string(1);
  const Dialect& dialect = call.state().dialect;
  call.check(!rule::codes_checks_start(dialect) || !continues_at(string->view(), 0), 1, invalid_utf8_message);
  const Value step = call.function().upvalues()[rule::has_lax_utf8(dialect) && call[2].is_truthy() ? 1 : 0];
  return call.result(step, string, Value::integer(0));
}

constexpr auto utf8_functions = std::to_array<LibraryFunction>({
    {"char", utf8_char},
    {"codepoint", utf8_codepoint},
    {"len", utf8_len},
    {"offset", utf8_offset},
});

}  // namespace

Outcome open_utf8(Call call) {
  using namespace std::string_view_literals;
  State& state = call.state();
  Table* library = push_library(call, utf8_functions, 2);

  NativeFunction* codes = new_native_function(state, utf8_codes, 2);
  set_named(state, library, "codes", codes);
  codes->upvalues()[0] = new_native_function(state, utf8_codes_step<false>);
  state.write_barrier(*codes);
  codes->upvalues()[1] = new_native_function(state, utf8_codes_step<true>);
  state.write_barrier(*codes);

  const std::string_view pattern =
      rule::has_lax_utf8(state.dialect) ? "[\0-\x7f\xc2-\xfd][\x80-\xbf]*"sv : "[\0-\x7f\xc2-\xf4][\x80-\xbf]*"sv;
  set_named(state, library, "charpattern", call.new_string(pattern));
  return Outcome::results(1);
}

}  // namespace perigee
