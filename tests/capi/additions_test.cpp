// What the C API of Lua 5.5 has added.
#include <array>
#include <string>

#include "tests/capi/harness.h"

#if LUA_VERSION_NUM >= 505

using namespace api_test;

CASE("an external string is a string like any other, and is given back once") {
  const lua_Alloc count_release = [](void* count, void*, std::size_t size, std::size_t) -> void* {
    *static_cast<std::size_t*>(count) += size;
    return nullptr;
  };
  for (const std::size_t length : {5, 100, 5000}) {
    const std::string text(length, 'x');
    std::size_t released = 0;
    const char* kept = lua_pushexternalstring(L, text.c_str(), length, count_release, &released);
    check(length < 5000 || (kept == text.c_str() && released == 0));
    lua_setglobal(L, "s");
    equal(run(L, "local same = ('x'):rep(#s) return s == same, ({ [same] = 1 })[s], #(s .. s) == 2 * #s"),
          "true 1 true");
    run(L, "s = nil collectgarbage() collectgarbage()");
    equal(released, length + 1);
  }

  const std::string text(1000, 'y');
  std::size_t released = 0;
  lua_State* other = luaL_newstate();
  lua_pushexternalstring(other, text.c_str(), text.size(), count_release, &released);
  lua_close(other);
  equal(released, text.size() + 1);
}

CASE("libraries can be opened or preloaded by choice") {
  lua_State* other = lua_newstate(luaL_alloc, nullptr, 7);
  luaL_openselectedlibs(other, LUA_GLIBK | LUA_LOADLIBK | LUA_MATHLIBK, LUA_MATHLIBK | LUA_TABLIBK);
  equal(run(other, "return type(math), io, table, type(require('table').create), package.preload.math"),
        "table nil nil function nil");
  lua_close(other);
}

CASE("lua_numbertocstring writes what tostring gives") {
  std::array<char, LUA_N2SBUFFSZ> buffer{};
  push_results(L, "return 1 / 3, '1'");
  equal(lua_numbertocstring(L, 1, buffer.data()), 20);
  equal(buffer.data(), "0.33333333333333331");
  equal(lua_numbertocstring(L, 2, buffer.data()), 0);
}

CASE("a chunk loads from a fixed buffer, and its dump ends with an empty piece") {
  std::string chunk;
  push_results(L, "return function() return 42 end");
  const lua_Writer write = [](lua_State*, const void* bytes, std::size_t size, void* text) {
    static_cast<std::string*>(text)->append(bytes != nullptr ? std::string(static_cast<const char*>(bytes), size)
                                                             : "end");
    return 0;
  };
  equal(lua_dump(L, write, &chunk, 0), 0);
  check(chunk.ends_with("end"));
  equal(luaL_loadbufferx(L, chunk.data(), chunk.size() - 3, "=fixed", "B"), LUA_OK);
  lua_call(L, 0, 1);
  equal(lua_tointeger(L, -1), 42);
  lua_settop(L, 0);
  lua_gc(L, LUA_GCCOLLECT);  // while the buffer is still there
}

CASE("a coroutine that closes itself ends, also under lua_pcall") {
  const lua_CFunction protect = [](lua_State* L) {
    lua_pushcfunction(L, [](lua_State* L) { return lua_closethread(L, L); });
    lua_pcall(L, 0, 0, 0);
    return luaL_error(L, "went on");
  };
  equal(run_with(L, protect, "local c = coroutine.create(f) return coroutine.resume(c), coroutine.status(c)"),
        "true dead");
}

CASE("lua_getinfo counts the arguments that __call has added") {
  const lua_CFunction count = [](lua_State* L) {
    lua_Debug record;
    lua_getstack(L, 0, &record);
    lua_getinfo(L, "t", &record);
    lua_pushinteger(L, record.extraargs);
    return 1;
  };
  equal(run_with(L, count, "local t = setmetatable({}, { __call = f }) return (t(1)), (f(t))"), "1 0");
}

#endif
