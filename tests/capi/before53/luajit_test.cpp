// What LuaJIT adds to the C API of Lua 5.1.
#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "tests/capi/harness.h"

#ifdef LUAJIT_VERSION

using namespace api_test;

CASE("cdata is a type of its own, whose pointer is that of its value") {
  push_results(L, "return 5LL, require('ffi').new('int[2]', 7, 8)");
  for (const int index : {1, 2}) {
    check(lua_type(L, index) == LUA_TCDATA && lua_isuserdata(L, index) == 0 && lua_touserdata(L, index) == nullptr);
    check(lua_isnumber(L, index) == 0 && lua_objlen(L, index) == 0);
    lua_getfenv(L, index);
  }
  equal(stack_of(L), "cdata cdata nil nil");
  equal(*static_cast<const long long*>(lua_topointer(L, 1)), 5);
  equal(static_cast<const int*>(lua_topointer(L, 2))[1], 8);
  const lua_CFunction want_userdata = [](lua_State* L) { return luaL_checktype(L, 1, LUA_TUSERDATA), 0; };
  equal(run_with(L, want_userdata, "f(1LL)"), "error: test:1: bad argument #1 to 'f' (userdata expected, got cdata)");
}

CASE("values have the functions of 5.2") {
  push_results(L, "local a, b = 1, 2 return '3.5', {}, function() return a end, function() return b end");
  int is_number = 0;
  check(lua_tonumberx(L, 1, &is_number) == 3.5 && is_number == 1);
  check(lua_tointegerx(L, 2, &is_number) == 0 && is_number == 0);
  check(lua_upvalueid(L, 3, 1) != lua_upvalueid(L, 4, 1));
  lua_upvaluejoin(L, 3, 1, 4, 1);
  check(lua_upvalueid(L, 3, 1) == lua_upvalueid(L, 4, 1));
  lua_copy(L, 1, 2);
  equal(stack_of(L), "3.5 3.5 function function");
  check(*lua_version(L) == 501);
  const lua_CFunction ask = [](lua_State* L) { return lua_pushinteger(L, lua_isyieldable(L)), 1; };
  equal(run_with(L, ask, "return f(), coroutine.wrap(function() return select(2, pcall(f)) end)()"), "0 1");
}

CASE("modules have the functions of 5.2") {
  const lua_CFunction make = [](lua_State* L) {
    lua_newuserdata(L, 1);
    luaL_setmetatable(L, "thing");
    lua_pushboolean(L, luaL_testudata(L, -1, "thing") != nullptr && luaL_testudata(L, -1, "other") == nullptr);
    lua_pushvalue(L, lua_upvalueindex(1));
    luaL_traceback(L, L, "here", 1);
    return 3;
  };
  const luaL_Reg functions[] = {{"make", make}, {nullptr, nullptr}};
  luaL_newmetatable(L, "thing");
  luaL_pushmodule(L, "a.b", 1);
  lua_pushliteral(L, "shared");
  luaL_setfuncs(L, functions, 1);
  lua_settop(L, 0);
  equal(run(L, "local a, b, c = require('a.b').make() return a, b, c"),
        "true shared here\nstack traceback:\n\ttest:1: in main chunk");
  errno = ENOENT;
  equal(luaL_fileresult(L, 0, "name") + luaL_execresult(L, 3 << 8), 6);
  equal(stack_of(L), "nil name: No such file or directory 2 nil exit 3");
}

CASE("loading takes a mode") {
  const lua_Reader read_once = [](lua_State*, void* context, std::size_t* size) {
    const char* text = std::exchange(*static_cast<const char**>(context), nullptr);
    *size = text != nullptr ? std::strlen(text) : 0;
    return text;
  };
  for (const char* mode : {"t", "b"}) {
    const char* source = "return 1";
    const int expected = *mode == 't' ? LUA_OK : LUA_ERRSYNTAX;
    equal(luaL_loadbufferx(L, source, std::strlen(source), "=text", mode), expected);
    equal(lua_loadx(L, read_once, static_cast<void*>(&source), "=text", mode), expected);
  }
  equal(luaL_loadfilex(L, "/no/such/file", "t"), LUA_ERRFILE);
}

CASE("lua_pushfstring has the integer conversions of C") {
  equal(lua_pushfstring(L, "%5d|%u|%x|%-3X|%o|%03i|%.2f|%g|%4s", 3, -1, 255, 10, 8, -4, 1.125, 1e20, "a"),
        "    3|4294967295|ff|A  |10|-04|1.125|1e+20|a");
  equal(lua_pushfstring(L, "%p %p", nullptr, reinterpret_cast<void*>(0x1234567890)), "NULL 0x1234567890");
  equal(lua_pushfstring(L, "a%ldb", 1L), "a?");
  equal(lua_pushfstring(L, "a%"), "a?");
}

CASE("a host opens LuaJIT's libraries one by one") {
  lua_State* bare = luaL_newstate();
  for (const lua_CFunction open : {luaopen_base, luaopen_bit, luaopen_jit}) {
    lua_pushcfunction(bare, open);
    lua_call(bare, 0, 0);
  }
  equal(run(bare, "return bit.bxor(5, 1), jit.version_num, ffi"), "4 20100 nil");
  equal(run_with(bare, luaopen_ffi, "return f().sizeof('int'), ffi"), "4 nil");
  equal(run_with(bare, luaopen_string_buffer, "return f().new():put('a', 1):tostring()"), "a1");
  lua_close(bare);
}

CASE("luaJIT_setmode switches the compiler, and refuses what is no Lua function") {
  equal(luaJIT_setmode(L, 0, LUAJIT_MODE_ENGINE | LUAJIT_MODE_OFF), 1);
  equal(luaJIT_setmode(L, 0, LUAJIT_MODE_ENGINE | LUAJIT_MODE_FLUSH), 1);
  equal(run(L, "return (jit.status())"), "false");
  push_results(L, "return function() end, print");
  equal(luaJIT_setmode(L, 1, LUAJIT_MODE_ALLFUNC | LUAJIT_MODE_ON), 1);
  equal(luaJIT_setmode(L, 2, LUAJIT_MODE_FUNC | LUAJIT_MODE_OFF), 0);
  equal(luaJIT_setmode(L, 0, LUAJIT_MODE_DEBUG), 0);
}

CASE("a wrapper calls each C function, and can turn its exceptions into errors") {
  int (*wrapper)(lua_State*, lua_CFunction) = [](lua_State* L, lua_CFunction function) {
    try {
      return function(L);
    } catch (const std::exception& exception) {
      lua_pushstring(L, exception.what());
    }
    return lua_error(L);
  };
  lua_pushlightuserdata(L, reinterpret_cast<void*>(wrapper));
  equal(luaJIT_setmode(L, -1, LUAJIT_MODE_WRAPCFUNC | LUAJIT_MODE_ON), 1);
  const lua_CFunction fail = [](lua_State*) -> int { throw std::runtime_error("own words"); };
  equal(run_with(L, fail, "return pcall(f)"), "false own words");
  equal(luaJIT_setmode(L, 0, LUAJIT_MODE_WRAPCFUNC | LUAJIT_MODE_OFF), 1);
  equal(run(L, "return pcall(f)"), "false C++ exception");
}

CASE("one hook serves all threads, also those that were there before it") {
  static std::string events;
  events.clear();
  run(L, "step = coroutine.wrap(function()\nwhile true do\ncoroutine.yield() end end) step()");
  lua_State* other = lua_newthread(L);
  const lua_Hook first = [](lua_State*, lua_Debug* record) { events += record->currentline == 3 ? "1" : ""; };
  const lua_Hook second = [](lua_State*, lua_Debug* record) { events += record->currentline == 3 ? "2" : ""; };
  for (const lua_Hook hook : {first, second, lua_Hook{}}) {
    lua_sethook(other, hook, LUA_MASKLINE, 0);
    check(lua_gethook(L) == hook && lua_gethook(lua_newthread(L)) == hook);
    run(L, "step()");
    check(hook == nullptr ? events.empty() : events.ends_with(hook == first ? "1" : "2"));
    events.clear();
  }
  equal(run(L, R"(local seen
    coroutine.wrap(function() debug.sethook(function() seen = seen or coroutine.running() end, '', 1) end)()
    seen = nil
    local later = coroutine.create(function() for _ = 1, 10 do end end)
    coroutine.resume(later)
    debug.sethook(later)
    return seen == later, (debug.gethook()))"),
        "true nil");
}

CASE("a stack dump has the frames in either order, by name or by line") {
  const lua_CFunction dump = [](lua_State* L) {
    std::size_t length = 0;
    const char* text = luaJIT_profile_dumpstack(L, lua_tostring(L, 1), static_cast<int>(lua_tointeger(L, 2)), &length);
    return lua_pushlstring(L, text, length), 1;
  };
  lua_register(L, "dump", dump);
  const std::string source = R"(local function inner(...)
    return (dump(...)) end
    return inner('fZ<', 9), inner('pF;', -2), inner('l;', 3):match(';.*'), inner('f', 0))";
  luaL_loadbuffer(L, source.data(), source.size(), "@folder/file.lua");
  lua_call(L, 0, LUA_MULTRET);
  equal(stack_of(L), "dump<inner<file.lua:0 folder/file.lua:inner;dump; ;file.lua:2;file.lua:3; ");
}

CASE("the profiler calls back from running Lua code") {
  struct Samples {
    int count = 0;
    std::string place;
  } samples;
  const luaJIT_profile_callback note = [](void* context, lua_State* L, int count, int /*activity*/) {
    auto& seen = *static_cast<Samples*>(context);
    std::size_t length = 0;
    const char* text = luaJIT_profile_dumpstack(L, "l", 1, &length);
    seen.place.assign(text, length);
    seen.count += count;
  };
  lua_pushlightuserdata(L, &samples);
  const lua_CFunction count = [](lua_State* L) {
    return lua_pushinteger(L, static_cast<Samples*>(lua_touserdata(L, lua_upvalueindex(1)))->count), 1;
  };
  lua_pushcclosure(L, count, 1);
  lua_setglobal(L, "count");
  luaL_loadstring(L,
                  "local stop = os.clock() + 20 repeat for _ = 1, 1e4 do end until count() >= 3 or os.clock() > stop");
  luaJIT_profile_start(L, "li1", note, &samples);
  lua_call(L, 0, 0);
  luaJIT_profile_stop(L);
  check(samples.count >= 3);
  equal(samples.place, "[string]:1");
}

#endif
