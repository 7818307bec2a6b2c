// Tables, metatables, the registry and references.
#include "tests/capi/harness.h"

using namespace api_test;

CASE("each way to store has a way to read") {
  const std::string long_name(100, 'n');
  lua_createtable(L, 2, 2);
  push_results(L, "return 'a', 'b', 'c', 'd', 'e', true, 'f', 2.5, 'g'");
  lua_rawset(L, 1);
  lua_settable(L, 1);
  lua_rawsetp(L, 1, L);
  lua_rawseti(L, 1, 1);
  lua_seti(L, 1, LUA_MAXINTEGER);
  lua_setfield(L, 1, long_name.c_str());
  lua_setfield(L, -2, "name");
  equal(lua_getfield(L, 1, "name"), LUA_TSTRING);
  lua_getfield(L, 1, long_name.c_str());
  lua_geti(L, 1, LUA_MAXINTEGER);
  lua_rawgeti(L, 1, 1);
  lua_rawgetp(L, 1, L);
  lua_pushboolean(L, 1);
  lua_gettable(L, 1);
  lua_pushnumber(L, 2.5);
  lua_rawget(L, 1);
  equal(lua_getfield(L, 1, "absent"), LUA_TNIL);
  equal(stack_of(L), "table a b c d e f g nil");
}

CASE("a list with a hole has the length that its dialect finds in the room that was asked for") {
  lua_createtable(L, 4, 0);
  for (const int key : {1, 3, 4}) {
    lua_pushboolean(L, 1);
    lua_rawseti(L, 1, key);
  }
  equal(lua_rawlen(L, 1), lua55 ? 1 : 4);
}

CASE("access that is not raw goes through metamethods") {
  push_results(L, R"(log = ''
    local m = {__index = function(_, k) return k .. '?' end, __newindex = function(_, k, v) log = log .. k .. v end}
    setmetatable(_G, m)
    return setmetatable({}, m), 'w', 'x', 'y', 'key', 'z')");
  lua_settable(L, 1);
  lua_seti(L, 1, 1);
  lua_setfield(L, 1, "field");
  lua_setglobal(L, "global");
  lua_getglobal(L, "log");
  lua_getglobal(L, "other");
  lua_getfield(L, 1, "field");
  lua_geti(L, 1, 1);
  lua_rawgeti(L, 1, 1);
  equal(stack_of(L, 2), "keyz1yfieldxglobalw other? field? 1? nil");
}

CASE("a bad object or key is an error") {
  equal(run_with(
            L, [](lua_State* L) { return lua_getfield(L, 1, "x"); }, "f(1)"),
        "error: attempt to index a number value");
  equal(run_with(L, [](lua_State* L) { return lua_rawset(L, 1), 0; }, "f({}, nil, 1)"), "error: table index is nil");
  equal(run_with(L, [](lua_State* L) { return lua_settable(L, 1), 0; }, "f({}, 0/0, 1)"), "error: table index is NaN");
  equal(run_with(L, [](lua_State* L) { return lua_next(L, 1); }, "f({}, 'x')"), "error: invalid key to 'next'");
}

CASE("traversals nest, and may clear the entries that they visit") {
  push_results(L, "return {1, 2, 3, a = 4, b = 5, [2.5] = 6, [100] = 7}, {10, a = 20, [true] = 30}");
  lua_Integer sum = 0;
  for (lua_pushnil(L); lua_next(L, 1) != 0; lua_rawset(L, 1)) {
    for (lua_pushnil(L); lua_next(L, 2) != 0; lua_pop(L, 1)) sum += lua_tointeger(L, -1) * lua_tointeger(L, -3);
    lua_copy(L, -2, -1);
    lua_pushnil(L);
  }
  equal(sum, 28 * 60);
  lua_pushnil(L);
  equal(lua_next(L, 1), 0);
  equal(lua_gettop(L), 2);
}

CASE("a value without a metatable of its own shares that of its type") {
  lua_pushinteger(L, 1);
  equal(lua_getmetatable(L, 1), 0);
  push_results(L, "return {__index = math}");
  lua_setmetatable(L, 1);
  equal(run(L, "return (-2):abs()"), "2");
  equal(lua_getmetatable(L, 1), 1);
  lua_pushnil(L);
  lua_setmetatable(L, 1);
  equal(run(L, "return getmetatable(1)"), "nil");
}

CASE("the registry has the main thread, the globals and the loaded modules") {
  lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
  check(lua_tothread(L, 1) == L);
  push_results(L, "return _G, package.loaded, package.preload, debug.getregistry()");
  lua_pushglobaltable(L);
  lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  lua_getfield(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  lua_pushvalue(L, LUA_REGISTRYINDEX);
  for (int index = 2; index <= 5; ++index) equal(lua_rawequal(L, index, index + 4), 1);
}

CASE("a reference keeps its value, and a released one is used again") {
  for (const int table : {LUA_REGISTRYINDEX, 1}) {
    lua_newtable(L);
    int references[50];
    for (int& reference : references) {
      lua_pushfstring(L, "value %d", static_cast<int>(&reference - references));
      reference = luaL_ref(L, table);
    }
    luaL_unref(L, table, references[10]);
    luaL_unref(L, table, references[49]);
    luaL_unref(L, table, LUA_NOREF);
    push_results(L, "collectgarbage() return 'x', 'y', 'z', nil");
    equal(luaL_ref(L, table), LUA_REFNIL);
    equal(luaL_ref(L, table), references[49]);
    equal(luaL_ref(L, table), references[10]);
    equal(luaL_ref(L, table), references[49] + 1);
    for (const int position : {0, 10, 48}) lua_rawgeti(L, table, references[position]);
    equal(take_stack(L), "table value 0 y value 48");
  }
}

CASE("a named metatable marks a type of userdata") {
  equal(luaL_newmetatable(L, "Point"), 1);
  equal(luaL_newmetatable(L, "Point"), 0);
  equal(lua_rawequal(L, 1, 2), 1);
  void* point = lua_newuserdata(L, 1);
  check(luaL_testudata(L, -1, "Point") == nullptr);
  luaL_setmetatable(L, "Point");
  check(luaL_checkudata(L, -1, "Point") == point && luaL_testudata(L, -1, "Other") == nullptr);
  contains(luaL_tolstring(L, 3, nullptr), "Point: 0x");
  equal(run_with(
            L, [](lua_State* L) { return luaL_checkudata(L, 1, "Point"), 0; }, "f(io.stdout)"),
        "error: test:1: bad argument #1 to 'f' (Point expected, got FILE*)");
}

CASE("metafields are read raw, and can be called") {
  push_results(L, "return setmetatable({'me'}, {__tostring = function(t) return t[1] end, colour = 'red'}), 1.5");
  equal(luaL_getmetafield(L, 1, "absent"), LUA_TNIL);
  equal(luaL_callmeta(L, 2, "__tostring"), 0);
  equal(luaL_callmeta(L, -2, "__tostring"), 1);
  equal(luaL_getmetafield(L, 1, "colour"), LUA_TSTRING);
  std::size_t length = 0;
  luaL_tolstring(L, 1, nullptr);
  luaL_tolstring(L, 2, &length);
  equal(stack_of(L), "table 1.5 me red me 1.5");
  equal(length, 3);
}
