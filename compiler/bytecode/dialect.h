// The versions of Lua that Perigee speaks, and every way in which their languages differ. Code asks for a difference
// by its name and never compares versions. The standard libraries' differences are in vm/stdlib/library_dialect.h.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace perigee {

// Selects a chunk format and an instruction set. The value is the version byte of a chunk's header.
enum class ChunkFormat : std::uint8_t { lua53 = 0x53, lua54 = 0x54, lua55 = 0x55 };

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
  // The length of a list whose last place is nil is one less, if that is a border, before any search. A search past
  // the array starts at twice its size.
  bool length_steps_back;
  // Storing nil under a new key takes room, and so bears on the length of a list with holes.
  bool gives_nil_values_a_place;
  // Evaluating a function expression gives its previous closure again if the upvalues are the same.
  bool reuses_closures;
  // `x ^ 2` is `x * x`, which the C library's pow now and then misses by the last bit.
  bool squares_exactly;
  // `%` on floats compares signs by multiplying, and so takes them for equal when the product underflows.
  bool multiplies_to_compare_signs;
  // The variables that closures captured in a dead coroutine outlive it by one collection.
  bool keeps_captured_variables_longer;
  // A __call may be any callable value, and not only a function.
  bool chains_call_metamethods;
  // An error about a `for` value or a callee says more: the value's type, or the metamethod that was called.
  bool has_detailed_errors;
  // A traceback says how many levels it leaves out.
  bool counts_skipped_levels;
  // A finalizer is named by its own frame, and not by the frame that it interrupted.
  bool names_finalizer_frames;
  // `collectgarbage` does nothing inside a finalizer.
  bool blocks_collector_in_finalizers;
  // Made-up names of variables start with a star, as in "(*temporary)".
  bool stars_unnamed_variables;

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

  // The rest is the same in 5.3 and 5.4.

  // The `global` statement, and an attribute before a list of names. `global` is still a name everywhere else.
  bool has_global_declarations = false;
  // `...` may have a name, for a table of the extra arguments. With or without one, it takes a register.
  bool has_vararg_tables = false;
  // The first variable of a `for` loop is constant, and is itself the loop's index or control value.
  bool has_constant_loop_variables = false;
  // A stray `break` and a constant's name after `function` are refused at once, and a jump into a scope at the end of
  // its block. A message that shows no token has the line of the last one that was used.
  bool has_revised_syntax_errors = false;
  // The limit on local variables counts those with a register, when they come into scope.
  bool limits_locals_by_register = false;
  // The condition of an `if` is tested on its own last line, and not on that of `then`.
  bool tests_before_then = false;
  // `a <= b` without __le is `not (b < a)`.
  bool derives_less_equal = true;
  // An error value of nil becomes a message. Otherwise a __close gets nil when there is no error.
  bool replaces_nil_errors = false;
  // Messages and the debug library know which arguments __call has put in front.
  bool counts_extra_arguments = false;
  // A traceback prefers the name that a function was called by to the one that it has in a module.
  bool prefers_call_names = false;
  // `pairs`, which the JIT knows, gives a fourth value.
  bool pairs_gives_closing_value = false;
  // The search for a list's length starts at the last answer, and at first in the middle of the array.
  bool length_starts_in_middle = false;
  // An array is chosen for integer keys if a third of it is used, and not only if more than half is. It keeps its size
  // when no such key lies outside it.
  bool has_sparser_arrays = false;
  // A float that `float_digits` do not pin down is written with 17.
  bool floats_read_back = false;
  int float_digits = 14;
  // How many values with __call may lead to a function, or 0 for as many as fit the stack.
  int longest_call_chain = 0;
  // The registry's key for the main thread.
  int main_thread_key = 1;
  // What an error has in the place of its position, in stripped code.
  std::string_view unknown_position = "?:-1: ";
};

inline constexpr Dialect lua53_dialect{
    .name = "5.3",
    .format = ChunkFormat::lua53,
    .has_close_variables = false,
    .counts_loop_turns = false,
    .coerces_strings_in_core = true,
    .finalizer_errors_propagate = true,
    .has_generational_mode = false,
    .length_steps_back = false,
    .gives_nil_values_a_place = true,
    .reuses_closures = true,
    .squares_exactly = false,
    .multiplies_to_compare_signs = true,
    .keeps_captured_variables_longer = true,
    .chains_call_metamethods = false,
    .has_detailed_errors = false,
    .counts_skipped_levels = false,
    .names_finalizer_frames = false,
    .blocks_collector_in_finalizers = false,
    .stars_unnamed_variables = true,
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
    .length_steps_back = true,
    .gives_nil_values_a_place = false,
    .reuses_closures = false,
    .squares_exactly = true,
    .multiplies_to_compare_signs = false,
    .keeps_captured_variables_longer = false,
    .chains_call_metamethods = true,
    .has_detailed_errors = true,
    .counts_skipped_levels = true,
    .names_finalizer_frames = true,
    .blocks_collector_in_finalizers = true,
    .stars_unnamed_variables = false,
    .labels_are_unique_in_function = true,
    .rejects_letter_after_numeral = true,
    .calls_are_at_their_arguments = true,
    .gotos_are_at_their_end = true,
    .names_loop_state_by_role = false,
    .deep_nesting_overflows_c_stack = true,
    .largest_escaped_code_point = 0x7FFFFFFF,
    .stray_break_message = {"break outside loop at line ", ""},
};

inline constexpr Dialect lua55_dialect = [] {
  Dialect dialect = lua54_dialect;
  dialect.name = "5.5";
  dialect.format = ChunkFormat::lua55;
  dialect.has_global_declarations = true;
  dialect.has_vararg_tables = true;
  dialect.has_constant_loop_variables = true;
  dialect.has_revised_syntax_errors = true;
  dialect.limits_locals_by_register = true;
  dialect.tests_before_then = true;
  dialect.derives_less_equal = false;
  dialect.replaces_nil_errors = true;
  dialect.counts_extra_arguments = true;
  dialect.prefers_call_names = true;
  dialect.pairs_gives_closing_value = true;
  dialect.length_starts_in_middle = true;
  dialect.has_sparser_arrays = true;
  dialect.floats_read_back = true;
  dialect.float_digits = 15;
  dialect.longest_call_chain = 15;
  dialect.main_thread_key = 3;
  dialect.unknown_position = "?:?: ";
  return dialect;
}();

inline constexpr const Dialect& default_dialect = lua54_dialect;
inline constexpr std::array dialects{&lua53_dialect, &lua54_dialect, &lua55_dialect};

// The dialect with a name such as "5.4", or null.
constexpr const Dialect* find_dialect(std::string_view name) {
  for (const Dialect* dialect : dialects) {
    if (dialect->name == name) return dialect;
  }
  return nullptr;
}

// One of a value for each dialect. With a new dialect, the compiler points at every call.
template <typename T>
constexpr const T& by_format(ChunkFormat format, const T& of_53, const T& of_54, const T& of_55) {
  // NOLINTBEGIN(bugprone-return-const-ref-from-parameter): the values are constants, or are copied at once
  switch (format) {
    case ChunkFormat::lua53: return of_53;
    case ChunkFormat::lua55: return of_55;
    case ChunkFormat::lua54: break;
  }
  return of_54;
  // NOLINTEND(bugprone-return-const-ref-from-parameter)
}

}  // namespace perigee
