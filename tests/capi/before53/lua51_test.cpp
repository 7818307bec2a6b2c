// What only the C API of Lua 5.1 has.
#include <cstdio>

#include "tests/capi/budget.h"
#include "tests/capi/harness.h"

#if LUA_VERSION_NUM == 501

using namespace api_test;

static int read_environment(lua_State* L) {
  lua_getfield(L, LUA_ENVIRONINDEX, "mark");
  return 1;
}

CASE("new functions and userdata get the environment of the running function") {
  const lua_CFunction make = [](lua_State* L) {
    lua_pushcfunction(L, read_environment);
    lua_insert(L, 1);
    lua_replace(L, LUA_ENVIRONINDEX);
    lua_pushcfunction(L, read_environment);
    lua_newuserdata(L, 1);
    return 3;
  };
  equal(run_with(L, make, R"(mark = 'global'
    local before, after, data = f { mark = 'own' }
    collectgarbage()
    return before(), after(), debug.getfenv(data).mark, debug.getfenv(f).mark)"),
        "global own own own");
  const lua_CFunction replace = [](lua_State* L) { return lua_newtable(L), lua_replace(L, LUA_ENVIRONINDEX), 0; };
  equal(lua_cpcall(L, replace, nullptr), 0);
  equal(run(L, "return mark"), "global");
}

CASE("functions, userdata and threads have environments, and other values have none") {
  push_results(L, "return function() return mark end");
  lua_pushcfunction(L, read_environment);
  lua_newuserdata(L, 1);
  lua_newthread(L);
  lua_newtable(L);
  for (int index = 1; index <= 5; ++index) {
    lua_getfenv(L, index);
    equal(lua_rawequal(L, -1, LUA_GLOBALSINDEX), index < 5);
    push_results(L, "return { mark = 'set' }");
    equal(lua_setfenv(L, index), index < 5);
    lua_gc(L, LUA_GCCOLLECT, 0);
    lua_getfenv(L, index);
    if (index < 5) lua_getfield(L, -1, "mark");
    equal(stack_of(L, 6), index < 5 ? "table table set" : "nil nil");
    lua_settop(L, 5);
  }
  for (const int index : {1, 2}) lua_pushvalue(L, index), lua_call(L, 0, 1);
  equal(stack_of(L, 6), "set set");
}

CASE("a thread has globals of its own, and passes them on to its chunks and threads") {
  lua_State* sandbox = lua_newthread(L);
  push_results(sandbox, "return { mark = 'inside' }");
  lua_replace(sandbox, LUA_GLOBALSINDEX);
  equal(run(sandbox, "made = 1 return mark, print"), "inside nil");
  equal(run(lua_newthread(sandbox), "return mark, made"), "inside 1");
  equal(run_with(sandbox, read_environment, "return (f())"), "inside");
  equal(run(L, "return mark, made, f"), "nil nil nil");
}

CASE("a library function keeps the environment that it is given") {
  push_results(L, "collectgarbage() return print, { mark = 'kept' }");
  equal(lua_setfenv(L, 1), 1);
  equal(run(L,
            "for i = 1, 3 do collectgarbage() for j = 1, 1000 do local _ = { j } end end "
            "return debug.getfenv(print).mark"),
        "kept");
}

CASE("without memory, an environment can be set") {
  Budget budget;
  lua_State* starved = lua_newstate(Budget::allocate, &budget);
  const int count = repeats(3000);
  lua_checkstack(starved, count + 9);
  push_results(starved, "return { mark = 'set' }");
  for (int turn = 0; turn < count; ++turn) luaL_loadstring(starved, "return mark");
  budget.grants = 0;
  for (int index = 2; index <= count + 1; ++index) lua_pushvalue(starved, 1), lua_setfenv(starved, index);
  budget.grants = LONG_MAX;
  lua_gc(starved, LUA_GCCOLLECT, 0);
  lua_call(starved, 0, 1);
  equal(lua_tostring(starved, -1), "set");
  lua_close(starved);
  equal(budget.used, 0);
}

CASE("a C function has at most 8,000 values") {
  check(lua_checkstack(L, 8000) == 1 && lua_checkstack(L, 8001) == 0);
  const lua_CFunction overflow = [](lua_State* L) { return luaL_checkstack(L, 8000, "too much"), 0; };
  equal(run_with(L, overflow, "f(1)"), "error: test:1: stack overflow (too much)");
}

CASE("comparisons call metamethods, and the length does not") {
  push_results(L, R"(local function yes() return true end
    local m = { __eq = yes, __lt = yes, __len = yes }
    return setmetatable({ 1 }, m), setmetatable({}, m), 1234, true)");
  check(lua_equal(L, 1, 2) == 1 && lua_lessthan(L, 1, 2) == 1 && lua_equal(L, 1, 9) == 0 && lua_lessthan(L, 3, 3) == 0);
  lua_newuserdata(L, 7);
  check(lua_objlen(L, 1) == 1 && lua_objlen(L, 3) == 4 && lua_objlen(L, 4) == 0 && lua_objlen(L, 5) == 7);
  equal(lua_type(L, 3), LUA_TSTRING);
}

CASE("lua_cpcall passes a pointer, drops results, and gives a status even without memory") {
  const lua_CFunction count = [](lua_State* L) {
    if (lua_touserdata(L, 1) == nullptr) luaL_typerror(L, 1, "counter");
    return ++*static_cast<int*>(lua_touserdata(L, 1)), 1;
  };
  int calls = 0;
  check(lua_cpcall(L, count, &calls) == 0 && calls == 1);
  equal(lua_cpcall(L, count, nullptr), LUA_ERRRUN);
  equal(take_stack(L), "bad argument #1 to '?' (counter expected, got userdata)");

  Budget budget;
  lua_State* starved = lua_newstate(Budget::allocate, &budget);
  lua_gc(starved, LUA_GCSTOP, 0);
  lua_newtable(starved);
  budget.grants = 0;
  const lua_CFunction keep_self = [](lua_State* L) {
    lua_pushvalue(L, LUA_REGISTRYINDEX);
    lua_pushliteral(L, "kept");
    lua_pushvalue(L, -1);
    lua_rawget(L, -3);
    lua_pushcclosure(L, read_environment, 1);
    lua_rawset(L, -3);
    return 0;
  };
  int status = 0;
  while (status == 0) status = lua_cpcall(starved, keep_self, nullptr);
  equal(status, LUA_ERRMEM);
  equal(lua_tostring(starved, 2), "not enough memory");
  lua_close(starved);
}

CASE("lua_yield returns, so that its caller can clean up") {
  static int answer = 0;
  const lua_CFunction yield = [](lua_State* L) { return answer = lua_yield(L, 1); };
  lua_State* thread = lua_newthread(L);
  luaL_loadstring(thread, "return (...)('out'), 'end'");
  lua_pushcfunction(thread, yield);
  equal(lua_resume(thread, 1), LUA_YIELD);
  equal(answer, -1);
  equal(take_stack(thread), "out");
  lua_pushliteral(thread, "in");
  equal(lua_resume(thread, 1), 0);
  equal(stack_of(thread), "in end");
}

CASE("luaL_findtable makes the tables of a path, or names the part that is in the way") {
  run(L, "a = { taken = 1 }");
  check(luaL_findtable(L, LUA_GLOBALSINDEX, "a.b.c", 4) == nullptr);
  lua_setglobal(L, "found");
  equal(run(L, "return found == a.b.c"), "true");
  equal(luaL_findtable(L, LUA_GLOBALSINDEX, "a.taken.d", 0), "taken.d");
  equal(lua_gettop(L), 0);
}

CASE("each standard library registers itself, and keeps what its table had") {
  lua_State* bare = luaL_newstate();
  equal(run(bare, "table = { own = true } early = table"), "");
  std::string counts;
  for (const lua_CFunction open : {luaopen_base, luaopen_package, luaopen_table, luaopen_io, luaopen_os, luaopen_string,
                                   luaopen_math, luaopen_debug}) {
    lua_pushcfunction(bare, open);
    lua_call(bare, 0, LUA_MULTRET);
    counts += std::to_string(lua_gettop(bare));
    lua_settop(bare, 0);
  }
  equal(counts, "21111111");
  run(bare, "io.open, coroutine.wrap = nil");
  luaL_openlibs(bare);
  equal(
      run(bare, "local own = table.own table.own = nil return own, early == table, getmetatable('').__index == string"),
      "true true true");
  const char* census = R"(local names = {} early = nil
    for name, library in pairs(package.loaded) do for key in pairs(library) do names[#names + 1] = name .. key end end
    table.sort(names) return table.concat(names))";
  equal(run(bare, census), run(L, census));
  lua_close(bare);
}

CASE_BEYOND_LUAJIT("a pointer to a FILE that C code wraps is a file, and its environment closes it") {
  static int closings = 0;
  const lua_CFunction open = [](lua_State* L) {
    *static_cast<std::FILE**>(lua_newuserdata(L, sizeof(std::FILE*))) = std::tmpfile();
    luaL_getmetatable(L, LUA_FILEHANDLE);
    lua_setmetatable(L, -2);
    const lua_CFunction close = [](lua_State* L) {
      auto* file = static_cast<std::FILE**>(luaL_checkudata(L, 1, LUA_FILEHANDLE));
      closings += std::fclose(*file) == 0;
      *file = nullptr;
      return lua_pushliteral(L, "own"), 1;
    };
    lua_newtable(L);
    lua_pushcfunction(L, close);
    lua_setfield(L, -2, "__close");
    lua_setfenv(L, -2);
    return 1;
  };
  equal(run_with(L, open, "local h = f() h:write('line\\n') h:seek('set') return h:read(), h:close(), io.type(h)"),
        "line own closed file");
  run(L, "f()");
  lua_gc(L, LUA_GCCOLLECT, 0);
  equal(closings, 2);
  push_results(L, "local closed = io.tmpfile() closed:close() return io.stderr, closed");
  check(*static_cast<std::FILE**>(luaL_checkudata(L, 1, LUA_FILEHANDLE)) == stderr);
  check(*static_cast<std::FILE**>(luaL_checkudata(L, 2, LUA_FILEHANDLE)) == nullptr);
}

CASE_BEYOND_LUAJIT("a module can borrow the way that the io library closes its files") {
  const lua_CFunction open = [](lua_State* L) {
    *static_cast<std::FILE**>(lua_newuserdata(L, sizeof(std::FILE*))) = std::tmpfile();
    luaL_getmetatable(L, LUA_FILEHANDLE);
    lua_setmetatable(L, -2);
    lua_getfenv(L, 1);
    lua_setfenv(L, -2);
    return 1;
  };
  equal(run_with(L, open, "local a, b = f(io.open), f(io.tmpfile()) return a:close(), b:close(), io.type(a)"),
        "true true closed file");
}

CASE("a finalizer counts although it came after the metatable") {
  lua_newuserdata(L, 1);
  lua_newtable(L);
  lua_pushvalue(L, -1);
  lua_setmetatable(L, 1);
  push_results(L, "return function() finalized = true end");
  lua_setfield(L, 2, "__gc");
  lua_settop(L, 0);
  equal(run(L, "collectgarbage() return finalized"), "true");
}

#endif
