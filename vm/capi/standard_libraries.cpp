// Opening the standard libraries. A host may bring its own luaopen_os or another of these, as it can with stock Lua's
// archive, and luaL_openlibs then calls that one. They are weak so that the compiler allows for it.
#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/stdlib/library.h"

using namespace perigee;
using namespace perigee::capi;

[[gnu::weak]] int luaopen_base(lua_State* L) { return open_library(L, open_base); }
[[gnu::weak]] int luaopen_bit32(lua_State* L) { return open_library(L, open_bit32); }
[[gnu::weak]] int luaopen_coroutine(lua_State* L) { return open_library(L, open_coroutine); }
[[gnu::weak]] int luaopen_debug(lua_State* L) { return open_library(L, open_debug); }
[[gnu::weak]] int luaopen_io(lua_State* L) { return open_library(L, open_io); }
[[gnu::weak]] int luaopen_math(lua_State* L) { return open_library(L, open_math); }
[[gnu::weak]] int luaopen_os(lua_State* L) { return open_library(L, open_os); }
[[gnu::weak]] int luaopen_package(lua_State* L) { return open_library(L, open_package); }
[[gnu::weak]] int luaopen_string(lua_State* L) { return open_library(L, open_string); }
[[gnu::weak]] int luaopen_table(lua_State* L) { return open_library(L, open_table); }
[[gnu::weak]] int luaopen_utf8(lua_State* L) { return open_library(L, open_utf8); }

namespace {

NativeFunction* exported_opener(State& state, Builtin open) {
  struct Export {
    Builtin builtin;
    lua_CFunction function;
  };
  for (const Export& each : std::initializer_list<Export>{{open_base, luaopen_base},
                                                          {open_bit32, luaopen_bit32},
                                                          {open_coroutine, luaopen_coroutine},
                                                          {open_debug, luaopen_debug},
                                                          {open_io, luaopen_io},
                                                          {open_math, luaopen_math},
                                                          {open_os, luaopen_os},
                                                          {open_package, luaopen_package},
                                                          {open_string, luaopen_string},
                                                          {open_table, luaopen_table},
                                                          {open_utf8, luaopen_utf8}}) {
    if (each.builtin == open) return new_c_function(state, each.function);
  }
  return new_native_function(state, open);
}

void open_exported_libraries(lua_State* L, unsigned loaded, unsigned preloaded) {
  Thread& thread = thread_of(L);
  guarded_run(thread, [&] { open_libraries(thread, loaded, preloaded, exported_opener); });
}

}  // namespace

void luaL_openlibs(lua_State* L) { open_exported_libraries(L, ~0U, 0); }

void luaL_openselectedlibs(lua_State* L, int loaded, int preloaded) {
  open_exported_libraries(L, static_cast<unsigned>(loaded), static_cast<unsigned>(preloaded));
}
