// How the dialects differ in their coroutine libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// What an argument error says that it expected.
inline constexpr Rule<std::string_view> coroutine_type_noun{"coroutine", "coroutine", "thread",
                                                            "thread",    "thread",    "coroutine"};

// The body of a coroutine has to be a Lua function.
inline constexpr Flag coroutine_needs_lua_function{yes, no, no, no, no, no};

// coroutine.resume says whether a coroutine that is not suspended is running or normal.
inline constexpr Flag refusal_names_status{yes, no, no, no, no, yes};

// coroutine.running also gives the main thread, and says whether it is that. Otherwise it gives nil there.
inline constexpr Flag running_gives_main_thread{no, yes, yes, yes, yes, no};

// coroutine.isyieldable exists.
inline constexpr Flag has_isyieldable{no, no, yes, yes, yes, yes};

// coroutine.isyieldable takes a coroutine.
inline constexpr Flag isyieldable_takes_coroutine{no, no, no, yes, yes, no};

// coroutine.close exists, and an error closes a wrapped coroutine.
inline constexpr Flag closes_coroutines{no, no, no, yes, yes, no};

// coroutine.close may close the running coroutine, which is its default.
inline constexpr Flag closes_running_coroutine{no, no, no, no, yes, no};

}  // namespace perigee::rule
