// How the dialects differ in their debug libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// The options of debug.getinfo, apart from "L". They are its default too.
inline constexpr Rule<std::string_view> getinfo_options{"Slnuf", "Slnutf", "Slnutf", "Slnrutf", "Slnrutf", "Slnuf"};

// The option "u" also gives `nparams` and `isvararg`.
inline constexpr Flag describes_parameters{no, yes, yes, yes, yes, yes};

// debug.getinfo says "function or level expected" of a wrong argument.
inline constexpr Flag getinfo_names_expected_kinds{yes, yes, no, no, no, yes};

// debug.getlocal also takes a function, for the names of its parameters.
inline constexpr Flag getlocal_takes_function{no, yes, yes, yes, yes, yes};

// debug.getupvalue and debug.setupvalue reach the upvalues of C functions.
inline constexpr Flag shows_native_upvalues{no, yes, yes, yes, yes, yes};

// debug.upvalueid and debug.upvaluejoin exist.
inline constexpr Flag has_upvalue_identities{no, yes, yes, yes, yes, yes};

// debug.upvalueid returns nil for an upvalue that does not exist, and raises no error.
inline constexpr Flag upvalueid_may_fail{no, no, no, yes, yes, no};

// debug.getuservalue and debug.setuservalue exist.
inline constexpr Flag has_user_values{no, yes, yes, yes, yes, no};

// A user value is a table or nil.
inline constexpr Flag user_value_is_table{no, yes, no, no, no, no};

// A userdata has any number of user values, and not exactly one.
inline constexpr Flag numbers_user_values{no, no, no, yes, yes, no};

// debug.setmetatable returns its first argument, and not true.
inline constexpr Flag setmetatable_gives_value{no, yes, yes, yes, yes, no};

// Without a hook, debug.gethook still returns a mask and a count.
inline constexpr Flag describes_absent_hook{yes, yes, yes, no, no, yes};

// To debug.traceback, a message of nil is no message. Otherwise it is returned, like any value that is not text.
inline constexpr Flag traceback_takes_nil{no, yes, yes, yes, yes, no};

// debug.traceback cuts its message at a zero byte, and refuses a level that is not a number.
inline constexpr Flag traceback_checks_arguments{no, yes, yes, yes, yes, no};

// debug.setcstacklimit exists.
inline constexpr Flag has_setcstacklimit{no, no, no, yes, no, no};

}  // namespace perigee::rule
