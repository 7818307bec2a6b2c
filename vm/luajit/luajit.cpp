#include "vm/luajit/luajit.h"

#include <array>

#include "vm/ffi/bit.h"
#include "vm/ffi/ffi.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee::luajit {
namespace {

// The modules that show or steer LuaJIT's traces. Without a loader, `require` could find LuaJIT's own files.
Outcome refuse_introspection(Call call) {
  call.error({"module '", call.text_or(1, "?"),
              "' is not available: it needs LuaJIT's bytecode and traces, and this is "
              "Perigee (see --jit-log and --profile)"});
}

constexpr auto globals = std::to_array<LibraryFunction>({
    {"bit", ffi::open_bit},
    {"jit", open_jit},
});

constexpr auto preloaded = std::to_array<LibraryFunction>({
    {"ffi", open_ffi},
    {"table.new", open_table_new},
    {"table.clear", open_table_clear},
    {"jit.util", refuse_introspection},
    {"jit.profile", refuse_introspection},
});

void open_libraries(Thread& thread) {
  State& state = thread.state;
  for (const LibraryFunction& library : globals) {
    const Rooted opener(state, new_native_function(state, library.builtin));
    call_function(thread, opener.value, {new_string(state, library.name)});
  }
  add_functions(state, push_subtable(thread, state.registry, preload_key), preloaded);
  thread.pop();
}

}  // namespace

Outcome open_ffi(Call call) { return ffi::open_library(call, ffi::luajit_flavor); }

const DialectExtensions extensions{.new_c_number = ffi::new_literal, .open_libraries = open_libraries};

}  // namespace perigee::luajit
