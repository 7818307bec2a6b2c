// What only the libraries of Lua 5.1 and 5.2 have. The linker keeps this namespace apart from the code that the other
// dialects run. A function that all dialects share stays in its library, and asks vm/stdlib/rules where they differ.
#pragma once

#include <cstdint>
#include <cstdio>
#include <string_view>

#include "vm/object/text_buffer.h"
#include "vm/runtime/call.h"

namespace perigee::legacy {

// Each adds functions to a table that is reachable.

// getfenv and setfenv.
void add_environment_functions(State& state, Table* globals);
// debug.getfenv and debug.setfenv.
void add_debug_environment_functions(State& state, Table* library);
void add_newproxy(State& state, Table* globals);
// package.seeall, and the global `module`.
void add_module_functions(Thread& thread, Table* package);
// table.maxn, and the others that the dialect has of foreach, foreachi, getn and setn.
void add_table_functions(State& state, Table* library);
// The functions of `math` that differ where all numbers are doubles.
void add_math_functions(State& state, Table* library);
// math.random and math.randomseed over C's rand().
void add_rand_functions(State& state, Table* library);

// `tonumber` with a second argument.
Outcome tonumber_with_base(Call call);
// An argument of string.format's "%d" or, if it is not signed, of its "%x".
std::int64_t integer_to_format(Call call, int argument, bool is_signed);
// "%q" where it escapes only what a string literal cannot hold.
void append_lightly_quoted(TextBuffer& buffer, std::string_view text);

// Closes the first argument, a handle that a C module has made. `file` is its member.
Outcome close_foreign_file(Call call, std::FILE*& file);

}  // namespace perigee::legacy
