// What the standard libraries share: a way to list their functions, and the builtin that opens each one.
#pragma once

#include <span>
#include <string_view>

#include "vm/runtime/call.h"

namespace perigee {

struct LibraryFunction {
  std::string_view name;
  Builtin builtin;
  Intrinsic intrinsic = Intrinsic::none;
};

// A raw store under a name.
inline void set_named(State& state, Table* table, std::string_view name, Value value) {
  String* key = new_string(state, name);
  if (key->is_short()) return table->set_field(state, key, value);
  table->set(state, key, value);
}

inline Value get_named(State& state, const Table* table, std::string_view name) {
  return table->get(new_string(state, name));
}

// The table is on the stack, or otherwise reachable.
inline void add_function(State& state, Table* table, const LibraryFunction& entry) {
  // These and their names are most of what a full collection of a small heap would have to mark.
  NativeFunction* function = new_native_function(state, entry.builtin, 0, entry.intrinsic);
  if (function->upvalue_count == 0) state.pin(function);
  String* name = new_string(state, entry.name);
  state.pin(name);
  table->set_field(state, name, function);
}

inline void add_functions(State& state, Table* table, std::span<const LibraryFunction> functions) {
  for (const LibraryFunction& each : functions) add_function(state, table, each);
}

// Gives a function of the table a second name.
inline void add_alias(State& state, Table* table, std::string_view alias, std::string_view name) {
  set_named(state, table, alias, get_named(state, table, name));
}

// Pushes a new table of these functions.
inline Table* push_library(Call call, std::span<const LibraryFunction> functions, std::size_t other_fields = 0) {
  Table* library = new_unshared_table(call.state(), functions.size() + other_fields);
  call.push(library);
  add_functions(call.state(), library, functions);
  return library;
}

// The same for a standard library. In 5.1 the table is the global and loaded module of that name, which may exist.
Table* push_standard_library(Call call, std::string_view name, std::span<const LibraryFunction> functions,
                             std::size_t other_fields = 0);

// Each returns its library's table, as a module's loader does.
Outcome open_base(Call call);
Outcome open_package(Call call);
Outcome open_coroutine(Call call);
Outcome open_table(Call call);
Outcome open_io(Call call);
Outcome open_os(Call call);
Outcome open_string(Call call);
Outcome open_math(Call call);
Outcome open_utf8(Call call);
Outcome open_debug(Call call);
Outcome open_bit32(Call call);

// Gives the function that is called in place of one of the above.
using OpenerFor = NativeFunction* (*)(State& state, Builtin open);

// Opens libraries of the state's dialect as globals and in package.loaded, and puts others in package.preload. The
// bits are those of luaL_openselectedlibs. May raise an error.
void open_libraries(Thread& thread, unsigned loaded = ~0U, unsigned preloaded = 0, OpenerFor opener_for = nullptr);

}  // namespace perigee
