// The stack, single values, and operators.
#include <cstdint>
#include <cstring>

#include "tests/capi/harness.h"

using namespace api_test;

CASE("values move about on the stack") {
  push_results(L, "return 1, 2, 3, 4, 5");
  lua_rotate(L, 2, 2);
  equal(stack_of(L), "1 4 5 2 3");
  lua_rotate(L, -4, -2);
  equal(stack_of(L), "1 2 3 4 5");
  lua_insert(L, 1);
  lua_remove(L, 3);
  equal(stack_of(L), "5 1 3 4");
  lua_pushvalue(L, 2);
  lua_replace(L, 1);
  lua_copy(L, -1, 2);
  lua_settop(L, 6);
  equal(stack_of(L), "1 4 3 4 nil nil");
  lua_pop(L, 3);
  equal(lua_absindex(L, -1), 3);
  equal(lua_absindex(L, LUA_REGISTRYINDEX), LUA_REGISTRYINDEX);
}

CASE("a host that pops an empty stack can go on") {
  if (is_perigee()) lua_pop(L, 1);  // only stock 5.3 survives this
  luaL_loadstring(L, "collectgarbage() return 'alive'");
  lua_gc(L, LUA_GCCOLLECT, 0);
  equal(lua_pcall(L, 0, 1, 0), LUA_OK);
  equal(lua_tostring(L, -1), "alive");
}

CASE("an index above the top has no value") {
  lua_pushnil(L);
  equal(lua_type(L, 1), LUA_TNIL);
  equal(lua_type(L, 2), LUA_TNONE);
  equal(lua_typename(L, LUA_TNONE), "no value");
  check(lua_tostring(L, 2) == nullptr && lua_toboolean(L, 2) == 0);
  check(lua_rawequal(L, 1, 2) == 0 && lua_compare(L, 1, 2, LUA_OPEQ) == 0);
}

CASE("room that was made lasts through a collection, up to a limit") {
  check(lua_checkstack(L, 20'000) != 0);
  lua_gc(L, LUA_GCCOLLECT, 0);
  for (int value = 1; value <= 20'000; ++value) lua_pushinteger(L, value);
  equal(lua_tointeger(L, 12'345), 12'345);
  equal(lua_checkstack(L, LUAI_MAXSTACK), 0);
  const auto overflow = [](lua_State* L) { return luaL_checkstack(L, LUAI_MAXSTACK, "too much"), 0; };
  equal(run_with(L, overflow, "f()"), "error: test:1: stack overflow (too much)");
}

CASE("each type answers the questions about it") {
  push_results(L, "return nil, true, 1, 1.5, '0x10', 'x', {}, print, load'', io.stdout, coroutine.running()");
  lua_pop(L, 1);
  lua_pushlightuserdata(L, L);
  const auto answers = [&](int (*question)(lua_State*, int)) {
    std::string text;
    for (int index = 1; index <= 12; ++index) text += std::to_string(question(L, index));
    return text;
  };
  equal(answers(lua_type), "013344566782");
  equal(answers(lua_toboolean), "011111111111");
  equal(answers(lua_isinteger), "001000000000");
  equal(answers(lua_isnumber), "001110000000");
  equal(answers(lua_isstring), "001111000000");
  equal(answers(lua_iscfunction), "000000010000");
  equal(answers(lua_isuserdata), "000000000101");
  equal(answers([](lua_State* L, int index) -> int { return lua_topointer(L, index) != nullptr; }),
        lua54 ? "000011111111" : "000000111111");
  check(lua_tothread(L, 11) == L && lua_tothread(L, 7) == nullptr && lua_touserdata(L, 12) == L);
  equal(lua_pushthread(L), 1);
}

CASE("numbers and strings convert to each other") {
  push_results(L, "return 3.0, 3.5, ' 0x10 ', 'x', math.mininteger");
  int succeeded = -1;
  check(lua_tointegerx(L, 1, &succeeded) == 3 && succeeded == 1);
  check(lua_tointegerx(L, 2, &succeeded) == 0 && succeeded == 0);
  check(lua_tonumberx(L, 3, &succeeded) == 16 && succeeded == 1);
  check(lua_tonumberx(L, 4, &succeeded) == 0 && succeeded == 0);
  equal(lua_tointeger(L, 5), LUA_MININTEGER);
  equal(lua_tostring(L, 1), "3.0");
  equal(lua_type(L, 1), LUA_TSTRING);
  lua_settop(L, 0);
  equal(lua_stringtonumber(L, "12 "), 4);
  equal(lua_stringtonumber(L, "1e2"), 4);
  equal(lua_stringtonumber(L, "1e"), 0);
  lua_pushnumber(L, 0.25);
  lua_pushboolean(L, 7);
  equal(stack_of(L), "12 100.0 0.25 true");
}

CASE("pushed text is copied, with its zero bytes") {
  char text[] = "a\0b";
  const char* copy = lua_pushlstring(L, text, 3);
  text[0] = 'x';
  check(std::memcmp(copy, "a\0b", 4) == 0);
  equal(lua_rawlen(L, 1), 3);
  lua_pop(L, 1);
  check(lua_pushstring(L, nullptr) == nullptr);
  equal(lua_pushlstring(L, nullptr, 0), "");
  equal(stack_of(L), "nil ");
}

CASE("the text of a string ends in a zero byte, also after the string is appended to") {
  push_results(L, "s = ('x'):rep(100) for i = 1, 9 do s = s .. i end local early = s s = s .. 'y' return early, s");
  const char* early = lua_tostring(L, 1);
  const char* late = lua_tostring(L, 2);
  equal(run(L, "s = s .. 'z' collectgarbage() return #s"), "111");
  equal(std::strlen(early), 109);
  equal(std::strlen(late), 110);
}

static const char* push_formatted(lua_State* L, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char* text = lua_pushvfstring(L, format, arguments);
  va_end(arguments);
  return text;
}

CASE("lua_pushfstring has its own conversions") {
  equal(
      lua_pushfstring(L, "%s|%s|%d|%I|%f|%f|%c|%%|%U", "a", nullptr, -1, lua_Integer{1} << 40, 2.0, 0.1, 'x', 0x20acL),
      "a|(null)|-1|1099511627776|2.0|0.1|x|%|\xe2\x82\xac");
  equal(push_formatted(L, "%p", reinterpret_cast<void*>(0xabc)), "0xabc");
  equal(lua_pushfstring(L, "%c", 1), lua54 ? "\1" : "<\\1>");
  contains(run_with(
               L, [](lua_State* L) { return lua_pushfstring(L, "<%x>", 1), 1; }, "return f()"),
           lua55 ? "<%x>" : "'%x' to 'lua_pushfstring'");
}

CASE("userdata has a size and keeps its user value") {
  for (const std::size_t size : {0, 1, 24, 1000, 100'000}) {
    void* data = lua_newuserdata(L, size);
    std::memset(data, 1, size);
    check(data == lua_touserdata(L, -1) && lua_rawlen(L, -1) == size);
    equal(reinterpret_cast<std::uintptr_t>(data) % (is_perigee() ? 16 : 8), 0);
  }
  lua_gc(L, LUA_GCCOLLECT, 0);
  push_results(L, "return {'kept'}");
  lua_setuservalue(L, 1);
  lua_gc(L, LUA_GCCOLLECT, 0);
  equal(lua_getuservalue(L, 1), LUA_TTABLE);
  lua_rawgeti(L, -1, 1);
  equal(lua_tostring(L, -1), "kept");
}

#if LUA_VERSION_NUM >= 504
CASE("userdata has as many user values as it was given") {
  lua_newuserdatauv(L, 8, 2);
  lua_pushinteger(L, 5);
  equal(lua_setiuservalue(L, 1, 2), 1);
  lua_pushinteger(L, 6);
  equal(lua_setiuservalue(L, 1, 3), 0);
  equal(lua_getiuservalue(L, 1, 1), LUA_TNIL);
  equal(lua_getiuservalue(L, 1, 2), LUA_TNUMBER);
  equal(lua_getiuservalue(L, 1, 3), LUA_TNONE);
  equal(lua_getiuservalue(L, 1, 0), LUA_TNONE);
  equal(stack_of(L), "userdata nil 5 nil nil");
}
#endif

CASE("lua_arith has every operator") {
  for (int operation = LUA_OPADD; operation <= LUA_OPBNOT; ++operation) {
    lua_pushinteger(L, 7);
    if (operation < LUA_OPUNM) lua_pushinteger(L, 2);
    lua_arith(L, operation);
  }
  equal(stack_of(L), "9 5 14 1 49.0 3.5 3 2 7 5 28 1 -7 -8");
}

CASE("operators call metamethods, and raw ones do not") {
  push_results(L, R"(local function yes() return true end
    local m = {__eq = yes, __lt = yes, __le = function() end, __len = function() return 42 end,
               __add = function() return 'sum' end, __concat = function() return 'joined' end}
    return setmetatable({1}, m), setmetatable({}, m))");
  check(lua_compare(L, 1, 2, LUA_OPEQ) == 1 && lua_compare(L, 1, 2, LUA_OPLT) == 1);
  check(lua_compare(L, 1, 2, LUA_OPLE) == 0 && lua_rawequal(L, 1, 2) == 0 && lua_rawequal(L, 1, -2) == 1);
  check(lua_rawlen(L, 1) == 1 && luaL_len(L, 1) == 42);
  lua_len(L, 1);
  lua_pushvalue(L, 1);
  lua_pushinteger(L, 1);
  lua_arith(L, LUA_OPADD);
  lua_pushinteger(L, 1);
  lua_pushliteral(L, "a");
  lua_pushvalue(L, 1);
  lua_concat(L, 3);
  lua_concat(L, 1);
  lua_concat(L, 0);
  equal(stack_of(L, 3), "42 sum 1joined ");
}

CASE("an operator raises the error that it raises in Lua") {
  equal(run_with(
            L, [](lua_State* L) { return lua_arith(L, LUA_OPADD), 1; }, "f(1, {})"),
        "error: attempt to perform arithmetic on a table value");
  equal(run_with(
            L, [](lua_State* L) { return lua_compare(L, 1, 2, LUA_OPLT); }, "f(1, 'x')"),
        "error: attempt to compare number with string");
  equal(run_with(
            L, [](lua_State* L) { return lua_concat(L, 2), 1; }, "f('x', nil)"),
        "error: attempt to concatenate a nil value");
  equal(run_with(
            L, [](lua_State* L) { return luaL_len(L, 1), 0; }, "f(setmetatable({}, {__len = type}))"),
        "error: test:1: object length is not an integer");
}

CASE("the pointer of a C function is its address, and that of a closure is its own") {
  lua_pushcfunction(L, lua_gettop);
  check(lua_topointer(L, 1) == reinterpret_cast<void*>(lua_gettop));
  const char* shown = luaL_tolstring(L, 1, nullptr);
  equal(shown, lua_pushfstring(L, "function: %p", reinterpret_cast<void*>(lua_gettop)));
  lua_pushcclosure(L, lua_gettop, 1);
  lua_insert(L, 2);
  lua_pushcclosure(L, lua_gettop, 1);
  check(lua_topointer(L, 2) != lua_topointer(L, 1) && lua_topointer(L, 2) != lua_topointer(L, 3));
}
