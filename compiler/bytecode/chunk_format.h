// The fixed parts of the two chunk formats, which the reader and the writer share. docs/chunks.md has the layouts.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "compiler/bytecode/dialect.h"

namespace perigee::chunk_format {

static_assert(std::endian::native == std::endian::little, "chunks are read and written in little-endian order");

inline constexpr std::string_view signature = "\x1bLua";
inline constexpr std::uint8_t official_format = 0;
// A transfer in text mode changes at least one of these bytes.
inline constexpr std::string_view transfer_check = "\x19\x93\r\n\x1a\n";
inline constexpr std::int64_t sample_integer = 0x5678;
inline constexpr double sample_float = 370.5;

struct TypeSize {
  std::string_view type;
  std::uint8_t size;
};

inline constexpr std::array<TypeSize, 5> type_sizes_in_header{
    {{"int", 4}, {"size_t", 8}, {"Instruction", 4}, {"lua_Integer", 8}, {"lua_Number", 8}}};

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

struct Layout {
  // Integers have a variable length, lines are relative, a boolean is in its tag, and an upvalue has a kind.
  bool is_compact;
  std::span<const TypeSize> type_sizes;
  std::uint8_t integer_tag;
  std::uint8_t float_tag;
};

constexpr Layout layout_of(ChunkFormat format) {
  const std::span<const TypeSize> sizes = type_sizes_in_header;
  if (format == ChunkFormat::lua53)
    return {.is_compact = false, .type_sizes = sizes, .integer_tag = 19, .float_tag = 3};
  return {.is_compact = true, .type_sizes = sizes.subspan(2), .integer_tag = 3, .float_tag = 19};
}

}  // namespace perigee::chunk_format
