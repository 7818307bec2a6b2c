// Every way in which the dialects' standard libraries differ. Code asks for a difference by its name and never compares
// versions. The languages' own differences are in compiler/bytecode/dialect.h.
#pragma once

#include "compiler/bytecode/dialect.h"
#include "vm/object/space.h"

namespace perigee {

struct LibraryDialect {
  // string.gmatch takes a position to start at.
  bool gmatch_takes_start;
  // string.format has "%p".
  bool formats_pointers;
  // string.format allows each conversion only the flags that suit it, and its messages quote the whole conversion.
  bool checks_format_flags;
  // string.unpack takes a position before the string for its start, and does not refuse it.
  bool unpack_clamps_start;
  // string.unpack refuses a "z" string that the data ends in.
  bool unpack_needs_terminator;
  // "%q" writes infinities and NaN as Lua expressions, and not as printf does.
  bool quotes_non_finite_floats;
  // A message about an option of string.pack has the byte itself, and not "<\200>", if it is not printable.
  bool quotes_any_byte;
  // string.gsub says what it got for a replacement of the wrong type.
  bool gsub_names_wrong_type;
  // utf8 encodes up to 31 bits. It decodes surrogates, and what lies past Unicode, only when told to be lax.
  bool has_lax_utf8;
  // utf8.codes refuses a string that starts with a continuation byte at once, and its iterator ends at a negative
  // position.
  bool codes_checks_start;
  // utf8 calls a bad position "out of bounds", and not "out of range" or "out of string".
  bool utf8_says_bounds;
  // The message of table.concat has all 64 bits of an index, and not the low 32.
  bool concat_reports_whole_index;
  // math.random is xoshiro256**, starts from a random seed, and takes any interval and 0. Otherwise it is POSIX's
  // random().
  bool has_xoshiro_random;
  // The bit32 library exists.
  bool has_bit32;
};

inline constexpr LibraryDialect lua53_libraries{
    .gmatch_takes_start = false,
    .formats_pointers = false,
    .checks_format_flags = false,
    .unpack_clamps_start = false,
    .unpack_needs_terminator = false,
    .quotes_non_finite_floats = false,
    .quotes_any_byte = false,
    .gsub_names_wrong_type = false,
    .has_lax_utf8 = false,
    .codes_checks_start = false,
    .utf8_says_bounds = false,
    .concat_reports_whole_index = false,
    .has_xoshiro_random = false,
    .has_bit32 = true,
};

inline constexpr LibraryDialect lua54_libraries{
    .gmatch_takes_start = true,
    .formats_pointers = true,
    .checks_format_flags = true,
    .unpack_clamps_start = true,
    .unpack_needs_terminator = true,
    .quotes_non_finite_floats = true,
    .quotes_any_byte = true,
    .gsub_names_wrong_type = true,
    .has_lax_utf8 = true,
    .codes_checks_start = true,
    .utf8_says_bounds = true,
    .concat_reports_whole_index = true,
    .has_xoshiro_random = true,
    .has_bit32 = false,
};

inline const LibraryDialect& library_dialect(const Space& space) {
  return space.dialect.format == ChunkFormat::lua53 ? lua53_libraries : lua54_libraries;
}

}  // namespace perigee
