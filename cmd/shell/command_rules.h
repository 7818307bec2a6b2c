// How the dialects differ in the options, the error reports and the prompt of `lua`.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include <string_view>

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// Options.

// The option -E exists.
inline constexpr Flag can_ignore_environment{no, yes, yes, yes, yes, yes};

// The options -b, -j and -O exist.
inline constexpr Flag has_luajit_options = only_in_luajit;

// The word after -e or -l is its value, even if it looks like an option.
inline constexpr Flag takes_any_option_value{yes, no, no, no, no, yes};

// A complaint says which option is wrong, before the summary of them all.
inline constexpr Flag names_wrong_option{no, yes, yes, yes, yes, no};

// That summary, after "usage: lua [options] [script [args]]".
inline constexpr std::string_view lua51_usage = R"(.
Available options are:
  -e stat  execute string 'stat'
  -l name  require library 'name'
  -i       enter interactive mode after executing 'script'
  -v       show version information
  --       stop handling options
  -        execute stdin and stop handling options
)";
inline constexpr std::string_view lua52_usage = R"(
Available options are:
  -e stat  execute string 'stat'
  -i       enter interactive mode after executing 'script'
  -l name  require library 'name'
  -v       show version information
  -E       ignore environment variables
  --       stop handling options
  -        stop handling options and execute stdin
)";
inline constexpr std::string_view lua53_usage = R"(
Available options are:
  -e stat  execute string 'stat'
  -i       enter interactive mode after executing 'script'
  -l name  require library 'name' into global 'name'
  -v       show version information
  -E       ignore environment variables
  --       stop handling options
  -        stop handling options and execute stdin
)";
inline constexpr std::string_view lua54_usage = R"(
Available options are:
  -e stat   execute string 'stat'
  -i        enter interactive mode after executing 'script'
  -l mod    require library 'mod' into global 'mod'
  -l g=mod  require library 'mod' into global 'g'
  -v        show version information
  -E        ignore environment variables
  -W        turn warnings on
  --        stop handling options
  -         stop handling options and execute stdin
)";
inline constexpr std::string_view luajit_usage = R"(.
Available options are:
  -e chunk  Execute string 'chunk'.
  -l name   Require library 'name'.
  -b ...    Save or list bytecode.
  -j cmd    Perform LuaJIT control command.
  -O[opt]   Control LuaJIT optimizations.
  -i        Enter interactive mode after executing 'script'.
  -v        Show version information.
  -E        Ignore environment variables.
  --        Stop handling options.
  -         Execute stdin and stop handling options.
)";
inline constexpr Rule<std::string_view> usage_text{lua51_usage, lua52_usage, lua53_usage,
                                                   lua54_usage, lua54_usage, luajit_usage};

// The version goes to standard output, and not to standard error.
inline constexpr Flag shows_version_on_output{no, yes, yes, yes, yes, yes};

// LUA_INIT runs before the version is shown.
inline constexpr Flag initializes_before_version{yes, no, no, no, no, yes};

// `arg` exists from the start, and the script's arguments are read from it. Otherwise it is made for the script.
inline constexpr Flag makes_arg_at_start{no, no, yes, yes, yes, yes};

// Without a script, the whole command line has negative keys in `arg`.
inline constexpr Flag arg_ends_before_zero = only_in_luajit;

// The option -l stores the module in a global.
inline constexpr Flag stores_required_modules{no, yes, yes, yes, yes, no};

// The option -l takes "global=module", and otherwise drops a module's version from the global's name.
inline constexpr Flag renames_required_globals{no, no, no, yes, yes, no};

// Errors.

// The traceback of an uncaught error is whatever the global `debug.traceback` makes of it, if there is one.
inline constexpr Flag traces_with_debug_library{yes, no, no, no, no, no};

// An error that is not a string is shown by its __tostring.
inline constexpr Flag converts_error_objects{no, yes, yes, yes, yes, yes};

// If that gives no string, the report has the error's type and a traceback. Otherwise it has neither, and nil is not
// reported at all.
inline constexpr Flag describes_error_objects{no, no, yes, yes, yes, no};

// Or else a string from __tostring gets a traceback, and any other error object is only said not to be a string.
inline constexpr Flag traces_converted_errors = only_in_luajit;

// The prompt.

// The plain REPL shows the value of an expression that has no "=" before it.
inline constexpr Flag repl_takes_expressions{no, no, yes, yes, yes, no};

// It reports a statement that the end of the input has cut short.
inline constexpr Flag repl_reports_unfinished_input{no, no, yes, yes, yes, no};

// _PROMPT may be any value that `tostring` can convert.
inline constexpr Flag takes_any_prompt{no, no, no, yes, yes, no};

// In the plain REPL, "=" means `return`. Where it does not, a line that starts with `local` gets a warning.
inline constexpr Flag repl_has_equals_sign{yes, yes, yes, yes, no, yes};

}  // namespace perigee::rule
