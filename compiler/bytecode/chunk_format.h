// The fixed parts of the chunk formats, which the reader and the writer share. docs/chunks.md has the layouts.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "compiler/bytecode/translation.h"
#include "compiler/dialect/dialect.h"

namespace perigee::chunk_format {

static_assert(std::endian::native == std::endian::little, "chunks are read and written in little-endian order");

inline constexpr std::string_view signature = "\x1bLua";

// After its version and format, a header has the size of some types, and a known value of some.
struct HeaderItem {
  enum class Kind : std::uint8_t { transfer, size, integer, floating };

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

// A transfer in text mode changes at least one of these bytes: 19 93 0D 0A 1A 0A.
inline constexpr HeaderItem transfer_item{HeaderItem::Kind::transfer, {}, 6, 0x0A1A'0A0D'9319};

// The byte order is 1 for little-endian, and the last byte would be 1 if numbers were integers.
inline constexpr std::array lua52_header{
    integer_item("integer", 1, 1),
    size_item("int", 4),
    size_item("size_t", 8),
    size_item("Instruction", 4),
    size_item("lua_Number", 8),
    HeaderItem{HeaderItem::Kind::floating, "float", 1, 0},
    transfer_item,
};
inline constexpr std::array lua53_header{
    transfer_item,
    size_item("int", 4),
    size_item("size_t", 8),
    size_item("Instruction", 4),
    size_item("lua_Integer", 8),
    size_item("lua_Number", 8),
    integer_item("integer", 8, 0x5678),
    float_item("float", 370.5),
};
inline constexpr std::array lua54_header{
    transfer_item,
    size_item("Instruction", 4),
    size_item("lua_Integer", 8),
    size_item("lua_Number", 8),
    integer_item("integer", 8, 0x5678),
    float_item("float", 370.5),
};
inline constexpr std::array lua55_header{
    transfer_item,
    size_item("int", 4),
    integer_item("int", 4, -0x5678),
    size_item("instruction", 4),
    integer_item("instruction", 4, 0x12345678),
    size_item("Lua integer", 8),
    integer_item("Lua integer", 8, -0x5678),
    size_item("Lua number", 8),
    float_item("Lua number", -370.5),
};

// The byte before a constant.
namespace tag {
inline constexpr std::uint8_t nil = 0;
inline constexpr std::uint8_t boolean = 1;  // false, in a compact chunk
inline constexpr std::uint8_t compact_true = 17;
inline constexpr std::uint8_t short_string = 4;
inline constexpr std::uint8_t long_string = 20;
inline constexpr std::uint8_t c_number = 10;  // then its CNumberType, and eight bytes
}  // namespace tag

inline constexpr std::size_t longest_short_string = 40;

// In a chunk that is not compact, a string's size is one byte, or this byte and then eight.
inline constexpr std::uint8_t long_size_mark = 0xFF;

// A compact chunk has a byte for each instruction: the distance from the previous line, or this mark for a line that
// is in the table of absolute lines. Stock Lua's search of that table counts on an entry every so many instructions.
inline constexpr std::int8_t absolute_line_mark = -128;
inline constexpr int absolute_line_interval = 128;

// The byte that says whether a function is a vararg function, which it is if any of these bits is set.
struct VarargBits {
  std::uint8_t hidden_arguments;  // `...` has them
  std::uint8_t table = 0;
  std::uint8_t arg_variable = 0;
};

// The kinds of captured variables, by their numbers.
inline constexpr std::array lua54_kinds{VariableKind::regular, VariableKind::constant, VariableKind::to_be_closed,
                                        VariableKind::compile_time_constant};
inline constexpr std::array lua55_kinds{VariableKind::regular, VariableKind::constant, VariableKind::vararg_table,
                                        VariableKind::to_be_closed, VariableKind::compile_time_constant};

// Where a function says which variables it captures.
enum class CapturePlace : std::uint8_t {
  before_children,
  after_children,
  in_parents_code,  // and has only their number, after its lines
};

// The defaults are 5.4's.
struct Layout {
  // How many of a Proto's captures, from the first, the chunk leaves out.
  [[nodiscard]] constexpr std::size_t hidden_captures() const {
    return capture_place == CapturePlace::in_parents_code ? environment_capture + 1 : 0;
  }

  std::span<const HeaderItem> header;
  // Stock Lua calls a shorter chunk truncated, before it looks at the header.
  std::size_t least_size = 0;
  // The main function's number of upvalues follows the header.
  bool counts_main_upvalues = true;
  std::optional<std::uint8_t> integer_tag = 3;
  std::uint8_t float_tag = 19;
  // Numbers have a variable length, lines are relative, and a boolean is in its tag.
  bool is_compact = true;
  // A string's size takes eight bytes, a zero byte follows it, and one tag serves all lengths.
  bool has_wide_strings = false;
  // The top bit of a number's bytes says that more follow, and not that it ends.
  bool marks_continued_numbers = false;
  // An integer constant is such a number too, with its sign in the lowest bit.
  bool has_compact_integers = false;
  // A string is written once, and later by its number.
  bool numbers_strings = false;
  // Every function has its source, after its children. Otherwise that comes first, unless it is the parent's.
  bool has_source_last = false;
  // Code and absolute lines are aligned arrays and a zero byte follows each string, for a loader that uses them in
  // place.
  bool is_usable_in_place = false;
  std::span<const VariableKind> capture_kinds = {};  // none if an upvalue has no kind
  CapturePlace capture_place = CapturePlace::before_children;
  VarargBits vararg_bits = {.hidden_arguments = 1};
  // The code may count on every register after the parameters being nil at first.
  bool starts_with_nil_registers = false;
  // Null if a Proto has the code as it is in the chunk. See translation.h.
  void (*import_code)(std::span<std::uint32_t> code, std::span<const std::span<Capture>> children) = nullptr;
  std::uint32_t (*export_word)(const Proto& proto, int pc) = nullptr;
};

inline constexpr Layout lua51_layout{
    .header = std::span(lua52_header).first(lua52_header.size() - 1),
    .least_size = 12,
    .counts_main_upvalues = false,
    .integer_tag = std::nullopt,
    .float_tag = 3,
    .is_compact = false,
    .has_wide_strings = true,
    .capture_place = CapturePlace::in_parents_code,
    .vararg_bits = {.hidden_arguments = 2, .table = 4, .arg_variable = 1},
    .starts_with_nil_registers = true,
    .import_code = perigee::lua51::import_code,
    .export_word = perigee::lua51::export_word,
};
inline constexpr Layout lua52_layout{
    .header = lua52_header,
    .least_size = 18,
    .counts_main_upvalues = false,
    .integer_tag = std::nullopt,
    .float_tag = 3,
    .is_compact = false,
    .has_wide_strings = true,
    .has_source_last = true,
    .capture_place = CapturePlace::after_children,
    .import_code = perigee::lua52::import_code,
    .export_word = perigee::lua52::export_word,
};
inline constexpr Layout lua53_layout{.header = lua53_header, .integer_tag = 19, .float_tag = 3, .is_compact = false};
inline constexpr Layout lua54_layout{.header = lua54_header, .capture_kinds = lua54_kinds};
inline constexpr Layout lua55_layout{
    .header = lua55_header,
    .marks_continued_numbers = true,
    .has_compact_integers = true,
    .numbers_strings = true,
    .has_source_last = true,
    .is_usable_in_place = true,
    .capture_kinds = lua55_kinds,
    .vararg_bits = {.hidden_arguments = 1, .table = 2},
};

constexpr const Layout& layout_of(ChunkFormat format) {
  return by_format(format, lua51_layout, lua52_layout, lua53_layout, lua54_layout, lua55_layout);
}

}  // namespace perigee::chunk_format
