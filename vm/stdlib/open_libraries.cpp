#include <array>

#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/legacy/module_tables.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/rules/base.h"

namespace perigee {
namespace {

bool has_opener(const Dialect& dialect, Builtin open) {
  if (open == open_coroutine) return !rule::libraries_register_themselves(dialect);  // else open_base opens it
  if (open == open_utf8) return rule::has_utf8(dialect);
  return open != open_bit32 || rule::has_bit32(dialect);
}

}  // namespace

Table* push_standard_library(Call call, std::string_view name, std::span<const LibraryFunction> functions,
                             std::size_t other_fields) {
  if (!rule::libraries_register_themselves(call.state().dialect)) return push_library(call, functions, other_fields);
  Table* library = legacy::push_module_table(call.thread(), name, functions.size() + other_fields);
  add_functions(call.state(), library, functions);
  return library;
}

void open_libraries(Thread& thread, unsigned loaded, unsigned preloaded, OpenerFor opener_for) {
  struct Library {
    std::string_view name;
    Builtin open;
    unsigned bit;
  };
  static constexpr auto libraries = std::to_array<Library>({
      {"_G", open_base, 1},
      {"package", open_package, 2},
      {"coroutine", open_coroutine, 4},
      {"table", open_table, 256},
      {"io", open_io, 16},
      {"os", open_os, 64},
      {"string", open_string, 128},
      {"math", open_math, 32},
      {"utf8", open_utf8, 512},
      {"debug", open_debug, 8},
      {"bit32", open_bit32, 1024},
  });
  State& state = thread.state;
  for (const Library& library : libraries) {
    if (!has_opener(state.dialect, library.open) || ((loaded | preloaded) & library.bit) == 0) continue;
    const Rooted opener(
        state, opener_for != nullptr ? opener_for(state, library.open) : new_native_function(state, library.open));
    if (rule::libraries_register_themselves(state.dialect)) {
      thread.push(call_function(thread, opener.value, {new_string(state, library.name)}));
    } else if ((loaded & library.bit) != 0) {
      require_module(thread, library.name, opener.value, true);
    } else {
      set_named(state, push_subtable(thread, state.registry, preload_key), library.name, opener.value);
    }
    thread.pop();
  }
  if (state.extensions != nullptr) state.extensions->open_libraries(thread);
}

}  // namespace perigee
