// The versions of Lua that Perigee speaks, and every way in which their languages differ. Code asks for a difference
// by its name and never compares versions. The standard libraries' differences are in vm/stdlib/library_dialect.h.
#pragma once

#include <cstdint>
#include <string_view>

namespace perigee {

// Selects a chunk format and an instruction set. The value is the version byte of a chunk's header.
enum class ChunkFormat : std::uint8_t { lua53 = 0x53, lua54 = 0x54 };

struct Dialect {
  std::string_view name;
  ChunkFormat format;

  // <const> and <close>, and the closing value of a generic `for`.
  bool has_close_variables;
  // An integer `for` computes its number of turns beforehand, so it never wraps around, and a zero step is an error.
  bool counts_loop_turns;
  // Arithmetic converts strings itself, to floats, and does not leave that to the string metatable.
  bool coerces_strings_in_core;
  // An error in a finalizer is raised where the collector ran, and is not a warning.
  bool finalizer_errors_propagate;
  // The collector has a generational mode.
  bool has_generational_mode;
};

inline constexpr Dialect lua53_dialect{
    .name = "5.3",
    .format = ChunkFormat::lua53,
    .has_close_variables = false,
    .counts_loop_turns = false,
    .coerces_strings_in_core = true,
    .finalizer_errors_propagate = true,
    .has_generational_mode = false,
};

inline constexpr Dialect lua54_dialect{
    .name = "5.4",
    .format = ChunkFormat::lua54,
    .has_close_variables = true,
    .counts_loop_turns = true,
    .coerces_strings_in_core = false,
    .finalizer_errors_propagate = false,
    .has_generational_mode = true,
};

inline constexpr const Dialect& default_dialect = lua54_dialect;

// The dialect called "5.3" or "5.4", or null.
constexpr const Dialect* find_dialect(std::string_view name) {
  if (name == lua53_dialect.name) return &lua53_dialect;
  if (name == lua54_dialect.name) return &lua54_dialect;
  return nullptr;
}

}  // namespace perigee
