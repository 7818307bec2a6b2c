// The stack, values, tables and operators in Lua 5.1 and 5.2.
#include <climits>
#include <cmath>
#include <cstdarg>
#include <cstdint>
#include <cstring>

#include "tests/capi/harness.h"

using namespace api_test;

CASE("values move about on the stack") {
  push_results(L, "return 1, 2, 3, 4, 5");
  lua_insert(L, 1);
  lua_remove(L, -3);
  equal(stack_of(L), "5 1 3 4");
  lua_pushvalue(L, 2);
  lua_replace(L, 1);
  lua_insert(L, -1);
  lua_remove(L, -1);
  lua_pushnil(L);
  lua_settop(L, 5);
  equal(stack_of(L), "1 1 3 nil nil");
  equal(lua_type(L, 6), LUA_TNONE);
}

CASE("each type answers the questions about it") {
  push_results(L, "return nil, true, 1, 1.5, '0x10', 'x', {}, print, function() end, io.stdout");
  equal(lua_pushthread(L), 1);
  lua_pushlightuserdata(L, L);
  const auto answers = [&](int (*question)(lua_State*, int)) {
    std::string text;
    for (int index = 1; index <= 12; ++index) text += std::to_string(question(L, index));
    return text;
  };
  equal(answers(lua_type), "013344566782");
  equal(answers(lua_toboolean), "011111111111");
  equal(answers(lua_isnumber), "001110000000");
  equal(answers(lua_isstring), "001111000000");
  equal(answers(lua_iscfunction), "000000010000");
  equal(answers(lua_isuserdata), "000000000101");
  equal(answers([](lua_State* L, int index) -> int { return lua_topointer(L, index) != nullptr; }),
        luajit ? "000011111111" : "000000111111");
  check(lua_tothread(L, 11) == L && lua_touserdata(L, 12) == L);
}

CASE("every number is a double, however it was pushed") {
  lua_pushnumber(L, 3);
  lua_pushinteger(L, 3);
  lua_pushnumber(L, -0.0);
  lua_pushinteger(L, (lua_Integer{1} << 53) + 1);
  lua_pushinteger(L, PTRDIFF_MAX);
  lua_pushnumber(L, 1e15);
  equal(stack_of(L), "3 3 -0 9.007199254741e+15 9.2233720368548e+18 1e+15");
  check(lua_rawequal(L, 1, 2) == 1 && std::signbit(lua_tonumber(L, 3)));
  equal(lua_tointeger(L, 4), lua_Integer{1} << 53);
  lua_pop(L, 1);
  lua_setglobal(L, "large");
  equal(run(L, "return large == 2 ^ 63, large + large, ({ [2 ^ 63] = 'found' })[large]"),
        "true 1.844674407371e+19 found");
}

CASE("a number with a fraction is cut to an integer") {
  push_results(L, "return 3.9, -3.9, ' 2.5 ', 'x'");
  check(lua_tointeger(L, 1) == 3 && lua_tointeger(L, 2) == -3 && lua_tointeger(L, 3) == 2 && lua_tointeger(L, 4) == 0);
  check(luaL_checkinteger(L, 2) == -3 && luaL_optinteger(L, 3, 0) == 2 && lua_tonumber(L, 3) == 2.5);
}

static const char* push_formatted(lua_State* L, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char* text = lua_pushvfstring(L, format, arguments);
  va_end(arguments);
  return text;
}

CASE("lua_pushfstring has its own conversions") {
  equal(lua_pushfstring(L, "%s|%s|%d|%f|%f|%c|%%", "a", nullptr, -1, 2.0, 0.1, 1), "a|(null)|-1|2|0.1|\1|%");
  equal(push_formatted(L, "%p", reinterpret_cast<void*>(0xabc)), luajit ? "0x00000abc" : "0xabc");
  lua_settop(L, 0);
  lua_pushfstring(L, "%c", 0);
  equal(take_stack(L).size(), lua52 || luajit ? 1 : 0);
  const lua_CFunction format = [](lua_State* L) { return lua_pushfstring(L, lua_tostring(L, 1), 1L), 1; };
  equal(run_with(L, format, "return f'<%I>'"), lua52    ? "error: invalid option '%I' to 'lua_pushfstring'"
                                               : luajit ? "<?"
                                                        : "<%I>");
  equal(run(L, "return f'<%U>'"), lua52 ? "error: invalid option '%U' to 'lua_pushfstring'" : luajit ? "<?" : "<%U>");
}

CASE("each way to store has a way to read") {
  lua_createtable(L, 2, 2);
  push_results(L, "return 'a', 'b', 'c', true, 'd', 2.5, 'e'");
  lua_rawset(L, 1);
  lua_settable(L, 1);
  lua_rawseti(L, 1, 1);
  lua_setfield(L, 1, "name");
  lua_setglobal(L, "global");
  lua_getglobal(L, "global");
  lua_getfield(L, 1, "name");
  lua_rawgeti(L, 1, 1);
  lua_pushboolean(L, 1);
  lua_gettable(L, 1);
  lua_pushnumber(L, 2.5);
  lua_rawget(L, 1);
  equal(stack_of(L), "table a b c d e");
}

CASE("a raw key is an int, whatever the rest of its register holds") {
  const auto with_wide_key = [](void (*function)(lua_State*, int, int)) {
    return reinterpret_cast<void (*)(lua_State*, int, std::uint64_t)>(reinterpret_cast<void*>(function));
  };
  push_results(L, "t = { [-1] = 'minus', 'one' } return t, 'least'");
  lua_rawseti(L, 1, INT_MIN);
  lua_rawgeti(L, 1, -1);
  equal(stack_of(L, 2) + run(L, "return t[-2 ^ 31]"), "minusleast");
#ifndef PERIGEE_SANITIZED
  with_wide_key(lua_rawgeti)(L, 1, 0x7000'0000'0000'0001);
  equal(lua_tostring(L, -1), "one");
  with_wide_key(lua_rawseti)(L, 1, 0x0000'0000'ffff'fffe);
  equal(run(L, "return t[-2]"), "one");
#else
  static_cast<void>(with_wide_key);
#endif
}

CASE("a traversal gives each key as the number that it is") {
  push_results(L, "return { 1, [2 ^ 53] = 2, [2 ^ 60] = 4, [0.5] = 8 }");
  lua_Number sum = 0;
  for (lua_pushnil(L); lua_next(L, 1) != 0; lua_pop(L, 1)) {
    sum += lua_tonumber(L, -1);
    if (lua_tonumber(L, -1) != 4) continue;
    lua_pushvalue(L, -2);
    lua_setglobal(L, "key");
  }
  check(sum == 15);
  equal(run(L, "return key, key + 1 == key"), "1.1529215046068e+18 true");
}

CASE_BEYOND_LUAJIT("concatenation writes numbers as Lua does, and calls metamethods") {
  push_results(L, "return 1, 2 ^ 53, 'a', setmetatable({}, { __concat = function() return 'joined' end })");
  lua_concat(L, 4);
  lua_concat(L, 1);
  lua_concat(L, 0);
  equal(stack_of(L), "19.007199254741e+15joined ");
}

CASE("a value without a metatable of its own shares that of its type") {
  lua_pushinteger(L, 1);
  equal(lua_getmetatable(L, 1), 0);
  push_results(L, "return { __index = math }");
  lua_setmetatable(L, 1);
  equal(run(L, "return (-2):abs()"), "2");
}
