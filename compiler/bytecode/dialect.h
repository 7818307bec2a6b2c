// The versions of Lua that Perigee speaks, and every way in which their languages differ. Code asks for a difference
// by its name and never compares versions. The standard libraries' differences are in vm/stdlib/library_dialect.h.
#pragma once

#include <array>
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

  // A label may not repeat one of an enclosing block.
  bool labels_are_unique_in_function;
  // A letter straight after a numeral makes it malformed, and does not start a name.
  bool rejects_letter_after_numeral;
  // A call is on the line where its arguments open, and not where the expression for its function starts.
  bool calls_are_at_their_arguments;
  // A `goto` or `break` is on the line of its last token. Otherwise its jump is on that of the token before it.
  bool gotos_are_at_their_end;
  // The hidden variables of a `for` loop have names such as "(for limit)", and are not all "(for state)".
  bool names_loop_state_by_role;
  // Nesting past the limit is reported as a C stack overflow, without a position.
  bool deep_nesting_overflows_c_stack;
  // The largest value of a \u{...} escape.
  std::uint32_t largest_escaped_code_point;
  // The message for a `break` with no loop around it, before and after the line number.
  std::array<std::string_view, 2> stray_break_message;
};

inline constexpr Dialect lua53_dialect{
    .name = "5.3",
    .format = ChunkFormat::lua53,
    .has_close_variables = false,
    .counts_loop_turns = false,
    .coerces_strings_in_core = true,
    .finalizer_errors_propagate = true,
    .has_generational_mode = false,
    .labels_are_unique_in_function = false,
    .rejects_letter_after_numeral = false,
    .calls_are_at_their_arguments = false,
    .gotos_are_at_their_end = false,
    .names_loop_state_by_role = true,
    .deep_nesting_overflows_c_stack = false,
    .largest_escaped_code_point = 0x10FFFF,
    .stray_break_message = {"<break> at line ", " not inside a loop"},
};

inline constexpr Dialect lua54_dialect{
    .name = "5.4",
    .format = ChunkFormat::lua54,
    .has_close_variables = true,
    .counts_loop_turns = true,
    .coerces_strings_in_core = false,
    .finalizer_errors_propagate = false,
    .has_generational_mode = true,
    .labels_are_unique_in_function = true,
    .rejects_letter_after_numeral = true,
    .calls_are_at_their_arguments = true,
    .gotos_are_at_their_end = true,
    .names_loop_state_by_role = false,
    .deep_nesting_overflows_c_stack = true,
    .largest_escaped_code_point = 0x7FFFFFFF,
    .stray_break_message = {"break outside loop at line ", ""},
};

inline constexpr const Dialect& default_dialect = lua54_dialect;

// The dialect called "5.3" or "5.4", or null.
constexpr const Dialect* find_dialect(std::string_view name) {
  if (name == lua53_dialect.name) return &lua53_dialect;
  if (name == lua54_dialect.name) return &lua54_dialect;
  return nullptr;
}

}  // namespace perigee
