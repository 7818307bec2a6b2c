// How the chunk formats differ in ways that show through Steps. The languages' differences are in compiler/dialect.
#pragma once

#include "compiler/bytecode/decoders.h"
#include "compiler/bytecode/proto.h"

namespace perigee {

struct FormatTraits {
  Step (*decode)(std::span<const std::uint32_t> code, int pc);
  Glance (*glance)(std::uint32_t word);
  int (*find_word)(std::span<const std::uint32_t> code, int pc, WordFilter filter);
  // A constant that is a key is a string, and one that is an operand of arithmetic is a number.
  bool has_typed_constants;
  // Vararg functions start with prepare_varargs, and generic loops with iterator_prepare.
  bool has_prepare_steps;
  // A field counts as a global when its table is a copy of _ENV, and not only when it is _ENV itself.
  bool names_globals_through_copies;
  // Messages call a metamethod '__index', not 'index'.
  bool names_metamethods_in_full;
  // Messages name a constant that has been loaded into a register, and a function that no call instruction called.
  bool names_constants_and_metamethods;
  // A value that one of several paths computes is named for the path that takes every forward jump, and is not
  // nameless.
  bool names_along_jumps;
  // A word for each upvalue follows the instruction that makes a closure, and is a part of its step.
  bool has_captures_in_code;
  // A closure may be made in a register below others that are in use.
  bool makes_closures_in_any_register;
};

inline constexpr FormatTraits lua51_traits{
    .decode = lua51::decode,
    .glance = lua51::glance,
    .find_word = lua51::find_word,
    .has_typed_constants = false,
    .has_prepare_steps = false,
    .names_globals_through_copies = false,
    .names_metamethods_in_full = true,
    .names_constants_and_metamethods = false,
    .names_along_jumps = true,
    .has_captures_in_code = true,
    .makes_closures_in_any_register = true,
};

inline constexpr FormatTraits lua53_traits{
    .decode = lua53::decode,
    .glance = lua53::glance,
    .find_word = lua53::find_word,
    .has_typed_constants = false,
    .has_prepare_steps = false,
    .names_globals_through_copies = false,
    .names_metamethods_in_full = true,
    .names_constants_and_metamethods = true,
    .names_along_jumps = false,
    .has_captures_in_code = false,
    .makes_closures_in_any_register = false,
};

inline constexpr FormatTraits lua54_traits{
    .decode = lua54::decode,
    .glance = lua54::glance,
    .find_word = lua54::find_word,
    .has_typed_constants = true,
    .has_prepare_steps = true,
    .names_globals_through_copies = true,
    .names_metamethods_in_full = false,
    .names_constants_and_metamethods = true,
    .names_along_jumps = false,
    .has_captures_in_code = false,
    .makes_closures_in_any_register = false,
};

inline constexpr FormatTraits lua55_traits{
    .decode = lua55::decode,
    .glance = lua55::glance,
    .find_word = lua55::find_word,
    .has_typed_constants = true,
    .has_prepare_steps = true,
    .names_globals_through_copies = true,
    .names_metamethods_in_full = false,
    .names_constants_and_metamethods = true,
    .names_along_jumps = false,
    .has_captures_in_code = false,
    .makes_closures_in_any_register = false,
};

constexpr const FormatTraits& traits_of(const Proto& proto) {
  return by_format(proto.dialect->format, lua51_traits, lua53_traits, lua53_traits, lua54_traits, lua55_traits);
}

}  // namespace perigee
