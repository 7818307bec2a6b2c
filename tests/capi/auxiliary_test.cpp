// The auxiliary library: arguments, buffers, modules and files.
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "tests/capi/harness.h"

using namespace api_test;

CASE("arguments are converted, or have defaults") {
  const auto convert = [](lua_State* L) {
    static const char* const options[] = {"red", "green", nullptr};
    std::size_t length = 0;
    const char* text = luaL_optlstring(L, 6, "none", &length);
    lua_pushfstring(L, "%I %f %s %I %f %s %d %d", luaL_checkinteger(L, 1), luaL_checknumber(L, 2),
                    luaL_checkstring(L, 3), luaL_optinteger(L, 4, -1), luaL_optnumber(L, 5, -1), text,
                    static_cast<int>(length), luaL_checkoption(L, 7, "green", options));
    return 1;
  };
  equal(run_with(L, convert, "return f('1', '2', 3, nil)"), "1 2.0 3 -1 -1.0 none 4 1");
  equal(run(L, "return f(1.0, 2, 'c', 4, 5, 66, 'red')"), "1 2.0 c 4 5.0 66 2 0");
  equal(run(L, "f(1.5, 2, 3)"), "error: test:1: bad argument #1 to 'f' (number has no integer representation)");
  equal(run(L, "f('x', 2, 3)"), "error: test:1: bad argument #1 to 'f' (number expected, got string)");
  equal(run(L, "f(1, {}, 3)"), "error: test:1: bad argument #2 to 'f' (number expected, got table)");
  equal(run(L, "f(1, 2)"), "error: test:1: bad argument #3 to 'f' (string expected, got no value)");
  equal(run(L, "f(1, 2, 3, 4, 5, 6, 'blue')"), "error: test:1: bad argument #7 to 'f' (invalid option 'blue')");
}

CASE("an argument error names the function as its caller does") {
  const auto strict = [](lua_State* L) {
    luaL_checkany(L, 1);
    luaL_checktype(L, 1, LUA_TTABLE);
    return luaL_argerror(L, 2, "never good");
  };
  equal(run_with(L, strict, "f()"), "error: test:1: bad argument #1 to 'f' (value expected)");
  equal(run(L, "({method = f}):method()"), "error: test:1: bad argument #1 to 'method' (never good)");
  contains(run(L, "string.f = f; ('x'):f()"), "error: test:1: calling 'f' on bad self");
  equal(run(L, "string.f = nil return pcall(f, 1)"), "false bad argument #1 to 'f' (table expected, got number)");
  const auto from_top = [](lua_State* L) { return lua_pushlightuserdata(L, L), luaL_checknumber(L, -1), 0; };
  equal(run_with(L, from_top, "f()"), "error: test:1: bad argument #-1 to 'f' (number expected, got light userdata)");
#if LUA_VERSION_NUM >= 504
  equal(run_with(
            L, [](lua_State* L) { return luaL_typeerror(L, 1, "gadget"); }, "f(1)"),
        "error: test:1: bad argument #1 to 'f' (gadget expected, got number)");
#endif
}

CASE("a buffer grows by each way of adding, and leaves only its result") {
  for (const int turns : {0, 1, 3000}) {
    for (int way = 0; way < 5; ++way) {
      lua_pushliteral(L, "below");
      luaL_Buffer buffer;
      luaL_buffinit(L, &buffer);
      equal(lua_gettop(L), lua54 ? 2 : 1);
      equal(buffer.size, LUAL_BUFFERSIZE);
      std::string expected;
      for (int turn = 0; turn < turns; ++turn) {
        const std::string piece = std::to_string(1000 + turn);
        expected += piece + ',';
        if (way == 0) luaL_addstring(&buffer, piece.c_str());
        if (way == 1) luaL_addlstring(&buffer, piece.data(), 4);
        if (way == 2) lua_pushinteger(L, 1000 + turn), luaL_addvalue(&buffer);
        if (way == 3) piece.copy(luaL_prepbuffsize(&buffer, 4), 4), luaL_addsize(&buffer, 4);
        for (int index = 0; way == 4 && index < 4; ++index) luaL_addchar(&buffer, piece[index]);
        luaL_addchar(&buffer, ',');
        if (turn % 500 == 0) lua_gc(L, LUA_GCCOLLECT, 0);
      }
      luaL_pushresult(&buffer);
      check(take_stack(L) == "below " + expected);
    }
  }
}

CASE("a buffer can be sized beforehand, but not beyond memory") {
  luaL_Buffer buffer;
  std::memset(luaL_buffinitsize(L, &buffer, 50'000), 'x', 50'000);
  luaL_pushresultsize(&buffer, 40'000);
  check(take_stack(L) == std::string(40'000, 'x'));
  const auto overflow = [](lua_State* L) {
    luaL_Buffer huge;
    luaL_buffinit(L, &huge);
    luaL_addchar(&huge, 'x');
    return luaL_prepbuffsize(&huge, SIZE_MAX), 0;
  };
  equal(run_with(L, overflow, "f()"), "error: test:1: buffer too large");
}

CASE("substitution replaces plain text") {
  equal(luaL_gsub(L, "a.b.c", ".", "::"), "a::b::c");
#if LUA_VERSION_NUM >= 504
  luaL_Buffer buffer;
  luaL_buffinit(L, &buffer);
  luaL_addgsub(&buffer, "?.lua;?!", "?", "mod");
  luaL_buffsub(&buffer, 1);
  luaL_pushresult(&buffer);
  equal(stack_of(L), "a::b::c mod.lua;mod");
#endif
}

static int open_counter(lua_State* L) {
  static const luaL_Reg functions[] = {
      {"first", [](lua_State* L) { return lua_pushvalue(L, lua_upvalueindex(1)), 1; }},
      {"second", [](lua_State* L) { return lua_pushvalue(L, lua_upvalueindex(2)), 1; }},
      {lua54 ? "later" : nullptr, nullptr},
      {nullptr, nullptr},
  };
  luaL_checkversion(L);
  luaL_newlibtable(L, functions);
  lua_pushvalue(L, 1);
  push_results(L, "opened = (opened or 0) + 1 return opened");
  luaL_setfuncs(L, functions, 2);
  return 1;
}

CASE("a module is opened once, and its functions share upvalues") {
  luaL_requiref(L, "counter", open_counter, 0);
  equal(run(L, "return counter"), "nil");
  luaL_requiref(L, "counter", open_counter, 1);
  equal(run(L, "return counter == require 'counter', counter.first(), counter.second(), counter.later"),
        lua54 ? "true counter 1 false" : "true counter 1 nil");
  equal(luaL_getsubtable(L, -1, "part"), 0);
  equal(luaL_getsubtable(L, 1, "part"), 1);
  check(lua_gettop(L) == 4 && lua_rawequal(L, 3, 4) == 1);
}

CASE("a module for another version is refused") {
  const auto open = [](lua_State* L) { return luaL_checkversion_(L, 502, lua_tointeger(L, 1)), 0; };
  equal(run_with(L, open, "f(136)"), "error: test:1: version mismatch: app. needs 502.0, Lua core provides " +
                                         std::to_string(LUA_VERSION_NUM) + ".0");
  equal(run(L, "f(68)"), "error: test:1: core and library have incompatible numeric types");
}

CASE("the standard libraries open one by one") {
  const luaL_Reg libraries[] = {
      {"_G", luaopen_base},         {"coroutine", luaopen_coroutine}, {"debug", luaopen_debug},
      {"io", luaopen_io},           {"math", luaopen_math},           {"os", luaopen_os},
      {"package", luaopen_package}, {"string", luaopen_string},       {"table", luaopen_table},
      {"utf8", luaopen_utf8},
#if LUA_VERSION_NUM < 504
      {"bit32", luaopen_bit32},
#endif
  };
  lua_State* bare = luaL_newstate();
  for (const luaL_Reg& library : libraries) {
    equal(lua_getglobal(bare, library.name), LUA_TNIL);
    luaL_requiref(bare, library.name, library.func, 1);
    equal(take_stack(bare), "nil table");
  }
  const char* census = R"(local names = {}
    for name, library in pairs(package.loaded) do for key in pairs(library) do names[#names + 1] = name .. key end end
    table.sort(names) return table.concat(names), jit)";
  equal(run(bare, census), run(L, census));
  equal(run(bare, "return _VERSION, jit, ('x'):rep(2)"), LUA_VERSION " nil xx");
  lua_close(bare);
}

CASE("results of system calls have their usual form") {
  errno = ENOENT;
  equal(luaL_fileresult(L, 0, "name"), 3);
  equal(luaL_fileresult(L, 1, nullptr), 1);
  equal(take_stack(L), "nil name: No such file or directory 2 true");
  errno = 0;
  for (const int status : {0, 3 << 8, 9}) equal(luaL_execresult(L, status), 3);
  equal(stack_of(L), "true exit 0 nil exit 3 nil signal 9");
}

CASE("a stream that C code makes is a file, and closes by its own function") {
  static int closings = 0;
  const auto open = [](lua_State* L) {
    auto* stream = static_cast<luaL_Stream*>(lua_newuserdata(L, sizeof(luaL_Stream)));
    stream->f = std::tmpfile();
    stream->closef = [](lua_State* L) {
      const auto* closing = static_cast<luaL_Stream*>(luaL_checkudata(L, 1, LUA_FILEHANDLE));
      closings += closing->closef == nullptr;
      return luaL_fileresult(L, std::fclose(closing->f) == 0, nullptr);
    };
    luaL_setmetatable(L, LUA_FILEHANDLE);
    return 1;
  };
  equal(run_with(L, open, "local h = f() h:write('line\\n'):seek('set') return h:read(), h:close(), io.type(h)"),
        "line true closed file");
  run(L, "f()");
  lua_gc(L, LUA_GCCOLLECT, 0);
  equal(closings, 2);
  push_results(L, "return io.stderr");
  check(static_cast<luaL_Stream*>(luaL_checkudata(L, 1, LUA_FILEHANDLE))->f == stderr);
}
