// The auxiliary library of Lua 5.1 and 5.2.
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "tests/capi/harness.h"

using namespace api_test;

CASE("arguments are converted, or have defaults") {
  const lua_CFunction convert = [](lua_State* L) {
    static const char* const options[] = {"red", "green", nullptr};
    lua_pushfstring(L, "%d %f %s %d %f %s %d", luaL_checkint(L, 1), luaL_checknumber(L, 2), luaL_checkstring(L, 3),
                    luaL_optint(L, 4, -1), luaL_optnumber(L, 5, -1), luaL_optstring(L, 6, "none"),
                    luaL_checkoption(L, 7, "green", options));
    return 1;
  };
  equal(run_with(L, convert, "return f('1', '2', 3, nil)"), "1 2 3 -1 -1 none 1");
  equal(run(L, "return f(1.5, 2, 'c', 4, 5, 66, 'red')"), "1 2 c 4 5 66 0");
  equal(run(L, "f('x', 2, 3)"), "error: test:1: bad argument #1 to 'f' (number expected, got string)");
  equal(run(L, "f(1, 2, 3, 4, 5, 6, 'blue')"), "error: test:1: bad argument #7 to 'f' (invalid option 'blue')");
}

CASE("an argument error names the basic type") {
  const lua_CFunction strict = [](lua_State* L) {
    luaL_checkany(L, 1);
    luaL_checktype(L, 1, LUA_TTABLE);
    return luaL_argerror(L, 2, "never good");
  };
  lua_pushlightuserdata(L, L);
  lua_setglobal(L, "light");
  equal(run_with(L, strict, "f()"), "error: test:1: bad argument #1 to 'f' (value expected)");
  equal(run(L, "f(light)"), "error: test:1: bad argument #1 to 'f' (table expected, got userdata)");
  equal(run(L, "getmetatable(io.stdout).__name = 'File' f(io.stdout)"),
        "error: test:1: bad argument #1 to 'f' (table expected, got userdata)");
  equal(run(L, "({ method = f }):method()"), "error: test:1: bad argument #1 to 'method' (never good)");
}

CASE("a named metatable is empty, and marks a type of userdata") {
  equal(luaL_newmetatable(L, "Point"), 1);
  lua_pushnil(L);
  equal(lua_next(L, 1), 0);
  void* point = lua_newuserdata(L, 1);
  equal(luaL_newmetatable(L, "Point"), 0);
  lua_setmetatable(L, 2);
  check(luaL_checkudata(L, -1, "Point") == point);
  const lua_CFunction take_point = [](lua_State* L) { return luaL_checkudata(L, 1, "Point"), 0; };
  equal(run_with(L, take_point, "f(io.stdout)"),
        "error: test:1: bad argument #1 to 'f' (Point expected, got userdata)");
}

CASE("a metafield is reported by 1, and can be called") {
  push_results(L, "return setmetatable({ 'me' }, { __tostring = function(t) return t[1] end, colour = 'red' })");
  equal(luaL_getmetafield(L, 1, "absent"), 0);
  equal(luaL_getmetafield(L, 1, "colour"), 1);
  equal(luaL_callmeta(L, -2, "__tostring"), 1);
  equal(stack_of(L), "table red me");
}

CASE("references start after the registry's own keys, and a released one is used again") {
  push_results(L, "return 'c', 'b', 'a'");
  const int first = luaL_ref(L, LUA_REGISTRYINDEX);
  equal(first, lua52 ? 3 : 1);
  equal(luaL_ref(L, LUA_REGISTRYINDEX), first + 1);
  luaL_unref(L, LUA_REGISTRYINDEX, first);
  equal(luaL_ref(L, LUA_REGISTRYINDEX), first);
  lua_gc(L, LUA_GCCOLLECT, 0);
  for (const int reference : {first, first + 1}) lua_rawgeti(L, LUA_REGISTRYINDEX, reference);
  equal(stack_of(L), "c b");
}

CASE("a buffer grows by each way of adding, and leaves only its result") {
  for (const std::size_t size : {4, 3000, 20'000}) {
    for (int way = 0; way < 5; ++way) {
      lua_pushliteral(L, "below");
      luaL_Buffer buffer;
      luaL_buffinit(L, &buffer);
      equal(lua_gettop(L), 1);
      std::string expected;
      for (int turn = 0; turn < 9; ++turn) {
        const std::string piece(way == 3 ? size % LUAL_BUFFERSIZE : size, static_cast<char>('a' + turn));
        expected += piece + ',';
        if (way == 0) luaL_addstring(&buffer, piece.c_str());
        if (way == 1) luaL_addlstring(&buffer, piece.data(), piece.size());
        if (way == 2) lua_pushstring(L, piece.c_str()), luaL_addvalue(&buffer);
        if (way == 3) piece.copy(luaL_prepbuffer(&buffer), piece.size()), luaL_addsize(&buffer, piece.size());
        for (std::size_t index = 0; way == 4 && index < size; ++index) luaL_addchar(&buffer, piece[index]);
        luaL_addchar(&buffer, ',');
        if (turn == 5) lua_gc(L, LUA_GCCOLLECT, 0);
      }
      luaL_pushresult(&buffer);
      equal(std::strlen(lua_tostring(L, -1)), expected.size());
      check(take_stack(L) == "below " + expected);
    }
  }
  equal(luaL_gsub(L, "a.b.c", ".", "::"), "a::b::c");
}

static const luaL_Reg upvalue_readers[] = {
    {"first", [](lua_State* L) { return lua_pushvalue(L, lua_upvalueindex(1)), 1; }},
    {"second", [](lua_State* L) { return lua_pushinteger(L, lua_type(L, lua_upvalueindex(2))), 1; }},
    {nullptr, nullptr},
};

CASE("a registered module becomes a global and a loaded module, or adds to the one that is there") {
  push_results(L, "return 'below', 'shared'");
  luaL_openlib(L, "outer.inner", upvalue_readers, 1);
  equal(stack_of(L), "below table");
  equal(run(L, "return outer.inner == require 'outer.inner', outer.inner.first(), outer.inner.second()"),
        "true shared -1");
  run(L, "package.loaded.hidden = { own = 1 }");
  luaL_register(L, "hidden", upvalue_readers);
  equal(run(L, "local m = require 'hidden' return hidden, m.own, m.first()"), "nil 1 nil");
  lua_newtable(L);
  luaL_register(L, nullptr, upvalue_readers);
  lua_getfield(L, -1, "second");
  equal(stack_of(L), "below table table table function");
  const lua_CFunction clash = [](lua_State* L) { return luaL_register(L, "taken.part", upvalue_readers), 0; };
  equal(run_with(L, clash, "taken = 1 f()"), "error: test:1: name conflict for module 'taken.part'");
}

CASE("text and files load, or give the reason") {
  char path[] = "/tmp/perigee_XXXXXX";
  std::FILE* file = fdopen(mkstemp(path), "w");
  std::fputs("#!/bin/lua\nreturn debug.getinfo(1, 'l').currentline\n", file);
  std::fclose(file);
  equal(luaL_dofile(L, path), 0);
  unlink(path);
  equal(luaL_loadfile(L, path), LUA_ERRFILE);
  equal(take_stack(L), std::string("2 cannot open ") + path + ": No such file or directory");
  equal(luaL_loadbuffer(L, "return 1 junk", 8, "=part"), LUA_OK);
  equal(luaL_loadstring(L, "x = = "), LUA_ERRSYNTAX);
  equal(stack_of(L), "function [string \"x = = \"]:1: unexpected symbol near '='");
}

CASE("a dumped function keeps its lines, and loads from a reader") {
  const lua_Writer append = [](lua_State*, const void* bytes, std::size_t size, void* target) {
    static_cast<std::string*>(target)->append(static_cast<const char*>(bytes), size);
    return 0;
  };
  const lua_Reader read = [](lua_State*, void* source, std::size_t* size) {
    auto& rest = *static_cast<std::string_view*>(source);
    *size = rest.empty() ? 0 : 1;
    rest.remove_prefix(*size);
    return rest.data() - *size;
  };
  push_results(L, "return function()\nerror('here') end");
  std::string chunk;
  equal(lua_dump(L, append, &chunk), 0);
  std::string_view rest = chunk;
#if LUA_VERSION_NUM >= 502
  equal(lua_load(L, read, &rest, "=chunk", "b"), LUA_OK);
#else
  equal(lua_load(L, read, &rest, "=chunk"), LUA_OK);
#endif
  equal(lua_pcall(L, 0, 0, 0), LUA_ERRRUN);
  equal(stack_of(L), "function test:2: here");
}
