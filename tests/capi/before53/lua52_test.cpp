// What the C API of Lua 5.2 has, and that of 5.1 has not.
#include <cerrno>
#include <cstring>

#include "tests/capi/harness.h"

#if LUA_VERSION_NUM == 502

using namespace api_test;

CASE("the library knows its version, and refuses a module for another") {
  check(*lua_version(L) == 502 && lua_version(nullptr) == lua_version(L));
  luaL_checkversion(L);
  equal(run_with(
            L, [](lua_State* L) { return luaL_checkversion_(L, 501), 0; }, "f()"),
        "error: test:1: version mismatch: app. needs 501, Lua core provides 502");
}

CASE("an index far down a large stack is no pseudo-index") {
  check(lua_checkstack(L, 12'000) == 1);
  for (int value = 1; value <= 11'000; ++value) lua_pushinteger(L, value);
  lua_copy(L, -10'000, -10'002);
  check(lua_tointeger(L, 999) == 1001 && lua_tointeger(L, -10'001) == 1000 && lua_absindex(L, -10'000) == 1001);
}

CASE("an unsigned integer is rounded, and wraps around at 32 bits") {
  push_results(L, "return -1, 2 ^ 32 + 5, 2.5, 3.5, '7', 'x'");
  std::string converted;
  for (int index = 1; index <= 5; ++index) converted += std::to_string(luaL_checkunsigned(L, index)) + ' ';
  equal(converted, "4294967295 5 2 4 7 ");
  int is_number = -1;
  check(lua_tounsignedx(L, 6, &is_number) == 0 && is_number == 0);
  check(lua_tointegerx(L, 3, &is_number) == 2 && is_number == 1);
  check(luaL_optunsigned(L, 1, 9) == 0xffff'ffff && luaL_optunsigned(L, 7, 9) == 9);
  lua_pushunsigned(L, 0xffff'ffff);
  equal(lua_tostring(L, -1), "4294967295");
  equal(run_with(
            L, [](lua_State* L) { return luaL_checkunsigned(L, 1), 0; }, "f {}"),
        "error: test:1: bad argument #1 to 'f' (number expected, got table)");
}

CASE("lua_arith has its own order of operators") {
  for (int operation = LUA_OPADD; operation <= LUA_OPUNM; ++operation) {
    lua_pushinteger(L, 7);
    if (operation < LUA_OPUNM) lua_pushinteger(L, 2);
    lua_arith(L, operation);
  }
  equal(stack_of(L), "9 5 14 3.5 1 49 -7");
}

CASE("operators call metamethods, and raw ones do not") {
  push_results(L, R"(local function yes() return true end
    local m = { __eq = yes, __lt = yes, __le = function() end, __len = function(t) return t[1] end }
    return setmetatable({ 4.5 }, m), setmetatable({}, m))");
  check(lua_compare(L, 1, 2, LUA_OPEQ) == 1 && lua_compare(L, 1, 2, LUA_OPLT) == 1);
  check(lua_compare(L, 1, 2, LUA_OPLE) == 0 && lua_rawlen(L, 1) == 1 && luaL_len(L, 1) == 4);
  lua_len(L, 1);
  equal(luaL_tolstring(L, -1, nullptr), "4.5");
  equal(run_with(
            L, [](lua_State* L) { return luaL_len(L, 1), 0; }, "f(setmetatable({}, { __len = type }))"),
        "error: test:1: object length is not a number");
}

CASE("userdata has a user value and a named type, and a pointer can be a key") {
  void* data = lua_newuserdata(L, 1);
  lua_getuservalue(L, 1);
  lua_newtable(L);
  lua_pushliteral(L, "kept");
  lua_rawsetp(L, -2, data);
  lua_setuservalue(L, 1);
  lua_gc(L, LUA_GCCOLLECT, 0);
  lua_getuservalue(L, 1);
  lua_rawgetp(L, -1, data);
  equal(stack_of(L), "userdata nil table kept");
  luaL_newmetatable(L, "Point");
  lua_settop(L, 1);
  check(luaL_testudata(L, 1, "Point") == nullptr);
  luaL_setmetatable(L, "Point");
  check(luaL_testudata(L, 1, "Point") == data);
}

// Returns the whole stack, then the status and the context.
static int report_resumption(lua_State* L) {
  int context = 0;
  const int status = lua_getctx(L, &context);
  lua_pushinteger(L, status);
  lua_pushinteger(L, context);
  return lua_gettop(L);
}

CASE("a continuation asks for its status and context") {
  const lua_CFunction yield = [](lua_State* L) { return lua_yieldk(L, 1, -7, report_resumption); };
  const lua_CFunction call = [](lua_State* L) {
    lua_callk(L, lua_gettop(L) - 1, 1, 5, report_resumption);
    return report_resumption(L);
  };
  const lua_CFunction protect = [](lua_State* L) { return lua_pcallk(L, 0, 1, 0, 6, report_resumption), 1; };
  equal(run_with(L, yield, "local c = coroutine.wrap(f) return c('kept', 'out'), c('in')"), "out kept in 1 -7");
  equal(run_with(L, call, "return coroutine.wrap(f)(math.abs, -1)"), "1 0 0");
  equal(run(L, "local c = coroutine.wrap(f) return c(coroutine.yield, 'out'), c('in')"), "out in 1 5");
  equal(run_with(L, protect, "return coroutine.wrap(f)(function() error('x', 0) end)"), "x 2 6");
}

CASE("a function that a continuation calls has no context, and leaves the continuation its own") {
  const lua_CFunction yield = [](lua_State* L) {
    const lua_CFunction go_on = [](lua_State* L) {
      lua_pushcfunction(L, report_resumption);
      lua_call(L, 0, 2);
      return report_resumption(L);
    };
    return lua_yieldk(L, 0, 3, go_on);
  };
  equal(run_with(L, yield, "local c = coroutine.wrap(f) c() return c()"), "0 0 1 3");
}

CASE("upvalues can be joined, and a traceback has its own wording") {
  push_results(L, "local a, b = 1, 2 function g() return a end return g, function() return b end");
  check(lua_upvalueid(L, 1, 1) != lua_upvalueid(L, 2, 1));
  lua_upvaluejoin(L, 1, 1, 2, 1);
  equal(run(L, "return g()"), "2");
  equal(run_with(
            L, [](lua_State* L) { return luaL_traceback(L, L, "text", 0), 1; }, "return (f())"),
        "text\nstack traceback:\n\t[C]: in function 'f'\n\ttest:1: in main chunk");
}

CASE("a buffer can be sized beforehand") {
  luaL_Buffer buffer;
  std::memset(luaL_buffinitsize(L, &buffer, 50'000), 'x', 50'000);
  luaL_pushresultsize(&buffer, 40'000);
  check(take_stack(L) == std::string(40'000, 'x'));
}

CASE("luaL_requiref opens a module each time") {
  const lua_CFunction open = [](lua_State* L) {
    static const luaL_Reg functions[] = {{"top", lua_gettop}, {nullptr, nullptr}};
    run(L, "opened = (opened or 0) + 1");
    luaL_newlib(L, functions);
    return 1;
  };
  luaL_requiref(L, "counter", open, 0);
  luaL_requiref(L, "counter", open, 1);
  equal(run(L, "return opened, counter == require 'counter', counter.top('same')"), "2 true same");
  check(luaL_getsubtable(L, -1, "part") == 0 && luaL_getsubtable(L, 2, "part") == 1);
  luaL_pushmodule(L, "counter", 0);
  check(lua_gettop(L) == 5 && lua_rawequal(L, 2, 5) == 1);
}

CASE("the standard libraries open one by one") {
  const luaL_Reg libraries[] = {
      {"_G", luaopen_base},     {"bit32", luaopen_bit32},     {"coroutine", luaopen_coroutine},
      {"debug", luaopen_debug}, {"io", luaopen_io},           {"math", luaopen_math},
      {"os", luaopen_os},       {"package", luaopen_package}, {"string", luaopen_string},
      {"table", luaopen_table},
  };
  lua_State* bare = luaL_newstate();
  for (const luaL_Reg& library : libraries) {
    lua_getglobal(bare, library.name);
    luaL_requiref(bare, library.name, library.func, 1);
    equal(take_stack(bare), "nil table");
  }
  const char* census = R"(local names = {}
    for name, library in pairs(package.loaded) do for key in pairs(library) do names[#names + 1] = name .. key end end
    table.sort(names) return table.concat(names))";
  equal(run(bare, census), run(L, census));
  lua_close(bare);
}

CASE("files and the results of system calls have their usual form") {
  errno = ENOENT;
  equal(luaL_fileresult(L, 0, "name") + luaL_execresult(L, 3 << 8), 6);
  equal(take_stack(L), "nil name: No such file or directory 2 nil exit 3");
  push_results(L, "local closed = io.tmpfile() closed:close() return io.stderr, closed");
  check(static_cast<luaL_Stream*>(luaL_checkudata(L, 1, LUA_FILEHANDLE))->f == stderr);
  check(static_cast<luaL_Stream*>(luaL_checkudata(L, 2, LUA_FILEHANDLE))->closef == nullptr);
}

#endif
