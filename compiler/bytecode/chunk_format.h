// The fixed parts of the chunk formats, which the reader and the writer share. docs/chunks.md has the layouts.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "compiler/dialect/dialect.h"

namespace perigee::chunk_format {

static_assert(std::endian::native == std::endian::little, "chunks are read and written in little-endian order");

inline constexpr std::string_view signature = "\x1bLua";
inline constexpr std::uint8_t official_format = 0;
// A transfer in text mode changes at least one of these bytes.
inline constexpr std::string_view transfer_check = "\x19\x93\r\n\x1a\n";
// The header has the size of some types, and a known value of some.
struct HeaderItem {
  enum class Kind : std::uint8_t { size, integer, floating };

  Kind kind;
  std::string_view type;  // as messages call it
  std::uint8_t size;
  std::uint64_t bits = 0;
};

constexpr HeaderItem size_item(std::string_view type, std::uint8_t size) {
  return {HeaderItem::Kind::size, type, size};
}
constexpr HeaderItem integer_item(std::string_view type, std::uint8_t size, std::int64_t value) {
  return {HeaderItem::Kind::integer, type, size, static_cast<std::uint64_t>(value)};
}
constexpr HeaderItem float_item(std::string_view type, double value) {
  return {HeaderItem::Kind::floating, type, sizeof value, std::bit_cast<std::uint64_t>(value)};
}

inline constexpr std::array lua53_header{
    size_item("int", 4),         size_item("size_t", 8),     size_item("Instruction", 4),
    size_item("lua_Integer", 8), size_item("lua_Number", 8), integer_item("integer", 8, 0x5678),
    float_item("float", 370.5),
};
inline constexpr std::array lua55_header{
    size_item("int", 4),         integer_item("int", 4, -0x5678),
    size_item("instruction", 4), integer_item("instruction", 4, 0x12345678),
    size_item("Lua integer", 8), integer_item("Lua integer", 8, -0x5678),
    size_item("Lua number", 8),  float_item("Lua number", -370.5),
};

// The byte before a constant.
namespace tag {
inline constexpr std::uint8_t nil = 0;
inline constexpr std::uint8_t boolean = 1;  // false, in a compact chunk
inline constexpr std::uint8_t compact_true = 17;
inline constexpr std::uint8_t short_string = 4;
inline constexpr std::uint8_t long_string = 20;
}  // namespace tag

inline constexpr std::size_t longest_short_string = 40;

// In a chunk that is not compact, a string's size is one byte, or this byte and then eight.
inline constexpr std::uint8_t long_size_mark = 0xFF;

// A compact chunk has a byte for each instruction: the distance from the previous line, or this mark for a line that
// is in the table of absolute lines. Stock Lua's search of that table counts on an entry every so many instructions.
inline constexpr std::int8_t absolute_line_mark = -128;
inline constexpr int absolute_line_interval = 128;

// The bits of the byte that says whether a function is a vararg function.
inline constexpr std::uint8_t hidden_varargs_bit = 1;
inline constexpr std::uint8_t vararg_table_bit = 2;

// The kinds of captured variables, by their numbers.
inline constexpr std::array lua54_kinds{VariableKind::regular, VariableKind::constant, VariableKind::to_be_closed,
                                        VariableKind::compile_time_constant};
inline constexpr std::array lua55_kinds{VariableKind::regular, VariableKind::constant, VariableKind::vararg_table,
                                        VariableKind::to_be_closed, VariableKind::compile_time_constant};

struct Layout {
  std::span<const HeaderItem> header;
  std::uint8_t integer_tag = 3;
  std::uint8_t float_tag = 19;
  // Numbers have a variable length, lines are relative, and a boolean is in its tag.
  bool is_compact = true;
  // The top bit of a number's bytes says that more follow, and not that it ends.
  bool marks_continued_numbers = false;
  // An integer constant is such a number too, with its sign in the lowest bit.
  bool has_compact_integers = false;
  // A string is written once, and later by its number. So every function has its source, after its children.
  bool numbers_strings = false;
  // Code and absolute lines are aligned arrays and a zero byte follows each string, for a loader that uses them in
  // place.
  bool is_usable_in_place = false;
  std::span<const VariableKind> capture_kinds = {};  // none if an upvalue has no kind
};

inline constexpr Layout lua53_layout{.header = lua53_header, .integer_tag = 19, .float_tag = 3, .is_compact = false};
inline constexpr Layout lua54_layout{.header = std::span(lua53_header).subspan(2), .capture_kinds = lua54_kinds};
inline constexpr Layout lua55_layout{
    .header = lua55_header,
    .marks_continued_numbers = true,
    .has_compact_integers = true,
    .numbers_strings = true,
    .is_usable_in_place = true,
    .capture_kinds = lua55_kinds,
};

constexpr const Layout& layout_of(ChunkFormat format) {
  return by_format(format, lua53_layout, lua53_layout, lua53_layout, lua54_layout, lua55_layout);
}

}  // namespace perigee::chunk_format
