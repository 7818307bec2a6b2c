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
  // utf8 encodes up to 31 bits. It decodes surrogates, and what lies past Unicode, only when told to be lax.
  bool has_lax_utf8;
  // utf8 calls a bad position "out of bounds", and not "out of range".
  bool utf8_says_bounds;
  // The position in table.remove is blamed as the second argument, and not as the first.
  bool remove_blames_position;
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
    .has_lax_utf8 = false,
    .utf8_says_bounds = false,
    .remove_blames_position = false,
    .has_xoshiro_random = false,
    .has_bit32 = true,
};

inline constexpr LibraryDialect lua54_libraries{
    .gmatch_takes_start = true,
    .formats_pointers = true,
    .checks_format_flags = true,
    .unpack_clamps_start = true,
    .has_lax_utf8 = true,
    .utf8_says_bounds = true,
    .remove_blames_position = true,
    .has_xoshiro_random = true,
    .has_bit32 = false,
};

inline const LibraryDialect& library_dialect(const Space& space) {
  return space.dialect.format == ChunkFormat::lua53 ? lua53_libraries : lua54_libraries;
}

}  // namespace perigee
