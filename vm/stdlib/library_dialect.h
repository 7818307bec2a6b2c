// Every way in which the dialects' standard libraries differ. Code asks for a difference by its name and never compares
// versions. The languages' own differences are in compiler/dialect.
#pragma once

#include <string_view>

#include "compiler/dialect/dialect.h"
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
  // Every complaint about an argument's type says what the argument is instead.
  bool always_names_wrong_type;
  // `print` converts its arguments with whatever the global `tostring` is.
  bool print_calls_tostring;
  // `warn` and the option -W exist.
  bool has_warnings;
  // A __pairs metamethod may yield.
  bool pairs_may_yield;
  // `ipairs` honours __ipairs.
  bool has_ipairs_metamethod;
  // The collector's percentages are kept in steps of 4, up to 1020.
  bool stores_percentages_coarsely;
  // A smaller step multiplier is raised to this.
  int least_step_multiplier;
  // The step multiplier that a state starts with.
  int initial_step_multiplier;
  // coroutine.close exists, and an error closes a wrapped coroutine.
  bool closes_coroutines;
  // coroutine.isyieldable takes a coroutine.
  bool isyieldable_takes_coroutine;
  // `require` also returns where it found the module, which is ":preload:" for package.preload.
  bool require_returns_origin;
  // `require` puts a line break before each searcher's report, and the searchers do not.
  bool require_separates_reports;
  // Only the first ";;" of LUA_PATH becomes the default path, and leaves no empty template at either end.
  bool inserts_default_path_once;
  // A search puts the name into the whole path before it splits that, and tries empty templates too.
  bool expands_path_before_splitting;
  // The methods of files are in a table of their own, and not in their metatable.
  bool keeps_file_methods_apart;
  // What messages call the files of io.input and io.output.
  std::string_view default_file_adjective;
  // A failure that sets no errno has the message "(no extra info)".
  bool admits_unknown_errors;
  // os.time reads a date's fields from the year down, and not from the second up.
  bool reads_dates_from_year;
  // Those fields may have the whole range of a C int, and not only half of it.
  bool takes_any_int_in_dates;
  // What os.date calls a result that it cannot represent.
  std::string_view date_result_noun;
  // A userdata has any number of user values, and not exactly one.
  bool numbers_user_values;
  // debug.getinfo has the option "r".
  bool describes_transfers;
  // Without a hook, debug.gethook still returns a mask and a count.
  bool describes_absent_hook;
  // debug.upvalueid returns nil for an upvalue that does not exist, and raises no error.
  bool upvalueid_may_fail;
  // debug.setcstacklimit exists.
  bool has_setcstacklimit;
  // The option -l takes "global=module", and otherwise drops a module's version from the global's name.
  bool renames_required_globals;
  // _PROMPT may be any value that `tostring` can convert.
  bool takes_any_prompt;

  // The rest is the same in 5.3 and 5.4.

  // table.create exists.
  bool has_table_create = false;
  // The math library has atan2, cosh, log10, pow, sinh and tanh.
  bool has_old_math_functions = true;
  // utf8.offset also gives the position of the character's last byte.
  bool offset_gives_end = false;
  // `collectgarbage` has "param" for all tuning, and takes a step's size in bytes.
  bool has_collector_parameters = false;
  // coroutine.close may close the running coroutine, which is its default.
  bool closes_running_coroutine = false;
  // `write` writes a whole float with its ".0", and a failure says how many bytes were written.
  bool writes_like_tostring = false;
  // string.dump refuses any value but a Lua function as a bad argument.
  bool dump_checks_argument = false;
  // The mode "B" is the C API's way to load a chunk from a buffer that stays.
  bool has_fixed_buffers = false;
  // Warnings are on until the host or the command's options have their say.
  bool starts_with_warnings = false;
  // In the plain REPL, "=" means `return`. Where it does not, a line that starts with `local` gets a warning.
  bool repl_has_equals_sign = true;
  // What string.rep, string.pack and string.packsize can reach.
  std::size_t largest_computed_size = 0x7fff'ffff;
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
    .always_names_wrong_type = false,
    .print_calls_tostring = true,
    .has_warnings = false,
    .pairs_may_yield = false,
    .has_ipairs_metamethod = true,
    .stores_percentages_coarsely = false,
    .least_step_multiplier = 40,
    .initial_step_multiplier = 200,
    .closes_coroutines = false,
    .isyieldable_takes_coroutine = false,
    .require_returns_origin = false,
    .require_separates_reports = false,
    .inserts_default_path_once = false,
    .expands_path_before_splitting = false,
    .keeps_file_methods_apart = false,
    .default_file_adjective = "standard",
    .admits_unknown_errors = false,
    .reads_dates_from_year = false,
    .takes_any_int_in_dates = false,
    .date_result_noun = "time",
    .numbers_user_values = false,
    .describes_transfers = false,
    .describes_absent_hook = true,
    .upvalueid_may_fail = false,
    .has_setcstacklimit = false,
    .renames_required_globals = false,
    .takes_any_prompt = false,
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
    .always_names_wrong_type = true,
    .print_calls_tostring = false,
    .has_warnings = true,
    .pairs_may_yield = true,
    .has_ipairs_metamethod = false,
    .stores_percentages_coarsely = true,
    .least_step_multiplier = 0,
    .initial_step_multiplier = 100,
    .closes_coroutines = true,
    .isyieldable_takes_coroutine = true,
    .require_returns_origin = true,
    .require_separates_reports = true,
    .inserts_default_path_once = true,
    .expands_path_before_splitting = true,
    .keeps_file_methods_apart = true,
    .default_file_adjective = "default",
    .admits_unknown_errors = true,
    .reads_dates_from_year = true,
    .takes_any_int_in_dates = true,
    .date_result_noun = "date",
    .numbers_user_values = true,
    .describes_transfers = true,
    .describes_absent_hook = false,
    .upvalueid_may_fail = true,
    .has_setcstacklimit = true,
    .renames_required_globals = true,
    .takes_any_prompt = true,
};

inline constexpr LibraryDialect lua55_libraries = [] {
  LibraryDialect libraries = lua54_libraries;
  libraries.has_setcstacklimit = false;
  libraries.has_table_create = true;
  libraries.has_old_math_functions = false;
  libraries.offset_gives_end = true;
  libraries.has_collector_parameters = true;
  libraries.closes_running_coroutine = true;
  libraries.writes_like_tostring = true;
  libraries.dump_checks_argument = true;
  libraries.has_fixed_buffers = true;
  libraries.starts_with_warnings = true;
  libraries.repl_has_equals_sign = false;
  libraries.largest_computed_size = 0x7fff'ffff'ffff'ffff;
  return libraries;
}();

inline const LibraryDialect& library_dialect(const Dialect& dialect) {
  return by_dialect(dialect, lua53_libraries, lua53_libraries, lua53_libraries, lua54_libraries, lua55_libraries);
}

inline const LibraryDialect& library_dialect(const Space& space) { return library_dialect(space.dialect); }

}  // namespace perigee
