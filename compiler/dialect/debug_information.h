// How the dialects differ in tracebacks, and in what the debug library tells.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// A traceback says how many levels it leaves out.
inline constexpr Flag counts_skipped_levels{no, no, no, yes, yes, no};

// A finalizer is named by its own frame, and not by the frame that it interrupted.
inline constexpr Flag names_finalizer_frames{no, no, no, yes, yes, no};

// Made-up names of variables start with a star, as in "(*temporary)".
inline constexpr Flag stars_unnamed_variables{yes, yes, yes, no, no, yes};

// Messages and the debug library know which arguments __call has put in front.
inline constexpr Flag counts_extra_arguments{no, no, no, no, yes, no};

// A traceback prefers the name that a function was called by to the one that it has in a module.
inline constexpr Flag prefers_call_names{no, no, no, no, yes, no};

// Each function that a tail call has replaced is still a level of the stack, and gives a hook an event as it ends.
inline constexpr Flag counts_tail_calls{yes, no, no, no, no, no};

// A function may be known by the name that it has in a loaded module.
inline constexpr Flag finds_global_names{no, yes, yes, yes, yes, no};

// Those modules are the tables among the globals, and not the ones in `package.loaded`.
inline constexpr Flag finds_modules_among_globals{no, yes, no, no, no, no};

// A traceback says "in local 'f'" or "in method 'm'", and uses the global name of a Lua function too. Hooks and
// finalizers have names. Otherwise it says "in function" for all.
inline constexpr Flag shows_kinds_of_names{no, no, yes, yes, yes, no};

// What a traceback says of a native function without a name.
inline constexpr Rule<std::string_view> unnamed_function{" ?", " in ?", " in ?", " in ?", " in ?", " ?"};

// A long traceback shows the levels before `first_hidden`, and the `oldest_shown` last ones.
struct Elision {
  int first_hidden;
  int oldest_shown;
  bool counts_from_first_shown;  // and not from level 0
};
inline constexpr Rule<Elision> traceback_elision{{12, 10, false}, {11, 11, false}, {10, 11, true},
                                                 {10, 11, true},  {10, 11, true},  {12, 10, false}};

// A negative index of a local variable is an extra argument.
inline constexpr Flag shows_extra_arguments{no, yes, yes, yes, yes, yes};

// The name of an upvalue in stripped code. Without one, the debug library does not find the upvalue.
inline constexpr Rule<const char*> unnamed_upvalue{nullptr, "", "(*no name)", "(no name)", "(no name)", ""};

}  // namespace perigee::rule
