// The debug interface and hooks of Lua 5.1 and 5.2.
#include <atomic>
#include <cstring>
#include <thread>

#include "tests/capi/harness.h"

using namespace api_test;

CASE("lua_getinfo describes each level, and writes nothing past the record") {
  const lua_CFunction describe = [](lua_State* L) {
    struct {
      lua_Debug record;
      char after[16];
    } fenced;
    std::memset(&fenced, 'x', sizeof fenced);
    lua_Debug& record = fenced.record;
    int level = 0;
    for (; lua_getstack(L, level, &record) == 1; ++level) {
      equal(lua_getinfo(L, "nSluf", &record), 1);
      lua_pushfstring(L, "%s:%s:%s:%s:%d-%d:%d:%d", record.namewhat, record.name, record.what, record.short_src,
                      record.linedefined, record.lastlinedefined, record.currentline, int{record.nups});
    }
    equal(std::string(fenced.after, sizeof fenced.after), std::string(sizeof fenced.after, 'x'));
    luaL_where(L, 1);
    return lua_gettop(L);
  };
  equal(run_with(L, describe, "local u\nlocal function g()\nreturn u, f()\nend return g()"),
        lua52    ? "nil function global:f:C:[C]:-1--1:-1:0 function :(null):Lua:test:2-4:3:2 test:3: "
        : luajit ? "nil function global:f:C:[C]:-1--1:-1:0 function :(null):Lua:test:2-4:3:1 test:3: "
                 : "nil function global:f:C:[C]:-1--1:-1:0 function :(null):Lua:test:2-4:3:1 "
                   "nil ::tail:(tail call):-1--1:-1:0 test:3: ");
}

CASE("lua_getinfo describes a function, and knows only its dialect's options") {
  push_results(L, "return function(x)\nlocal y = x\n\nend");
  lua_Debug record;
  equal(lua_getinfo(L, ">fLS", &record), 1);
  equal(record.source, "=test");
  for (int line = 1; line <= 4; ++line) lua_rawgeti(L, 2, line);
  equal(stack_of(L), "function table nil true nil true");
  lua_pushvalue(L, 1);
  equal(lua_getinfo(L, ">t", &record), lua52);
  lua_pushvalue(L, 1);
  equal(lua_getinfo(L, ">r", &record), 0);
}

CASE("the calls of another thread can be inspected") {
  push_results(L, "local c = coroutine.create(function(a)\ncoroutine.yield() end) coroutine.resume(c, 'in') return c");
  lua_State* thread = lua_tothread(L, 1);
  lua_Debug record;
  check(lua_getstack(thread, 1, &record) == 1 && lua_getinfo(thread, "l", &record) == 1);
  equal(record.currentline, 2);
  equal(lua_getlocal(thread, &record, 1), "a");
  equal(lua_tostring(thread, -1), "in");
}

CASE("locals can be read and changed, and the value for one that is absent is popped") {
  const lua_CFunction change = [](lua_State* L) {
    lua_Debug record;
    lua_getstack(L, 1, &record);
    equal(lua_getlocal(L, &record, 1), "a");
    push_results(L, "return 'new', 'lost'");
    check(lua_getlocal(L, &record, 50) == nullptr && lua_setlocal(L, &record, 50) == nullptr);
    equal(lua_setlocal(L, &record, 1), "a");
    equal(stack_of(L), "old");
    return 0;
  };
  equal(run_with(L, change, "return (function(a) f() return a end)('old')"), "new");
}

CASE("upvalues can be read and changed") {
  push_results(L, "local a = 1 function g() return a, type(a) end return g, 'set'");
  equal(lua_setupvalue(L, 1, 1), "a");
  equal(lua_getupvalue(L, 1, 1), "a");
  equal(lua_getupvalue(L, 1, 2) != nullptr, lua52);
  equal(run(L, "return g()"), "set string");
}

static std::string hook_log;

static void log_event(lua_State* L, lua_Debug* record) {
  lua_getinfo(L, "S", record);
  hook_log += record->event == LUA_HOOKLINE ? std::to_string(record->currentline)
                                            : std::string{"crl#T"[record->event], *record -> what};
  hook_log += ' ';
}

CASE("a hook sees calls, returns, tail calls and lines") {
  const int mask = LUA_MASKCALL | LUA_MASKRET | LUA_MASKLINE;
  luaL_loadstring(L, "local function g()\ntype(1)\nend\nreturn g()");
  hook_log.clear();
  equal(lua_sethook(L, log_event, mask, 9), 1);
  check(lua_gethook(L) == log_event && lua_gethookmask(L) == mask && lua_gethookcount(L) == 9);
  lua_call(L, 0, 0);
  // LuaJIT's own library reports no return from a builtin that is written in assembly.
  if (luajit) return equal(hook_log, is_perigee() ? "cm 3 4 cL 2 cC rC 3 rL " : "cm 3 4 cL 2 cC 3 rL ");
  equal(hook_log, lua52 ? "cm 3 4 TL 2 cC rC 3 rL " : "cm 3 4 cL 2 cC rC 3 rL Tt ");
}

CASE_BEYOND_LUAJIT("an error in a count hook stops an endless loop") {
  lua_sethook(L, [](lua_State* L, lua_Debug*) { luaL_error(L, "enough"); }, LUA_MASKCOUNT, 1000);
  equal(run(L, "while true do end"), "error: enough");
}

// Sandboxes limit time so.
CASE_BEYOND_LUAJIT("a hook that another native thread sets stops a hot loop") {
  static std::atomic<bool> is_hot;
  const lua_CFunction report = [](lua_State*) { return is_hot = true, 0; };
  lua_register(L, "report", report);
  for (const char* source : {"for i = 1, 1e15 do if i == turns then report() end end",
                             "local function f(i) if i == turns then report() end return f(i + 1) end f(1)"}) {
    is_hot = false;
    lua_pushinteger(L, repeats(100'000));
    lua_setglobal(L, "turns");
    std::thread timer([L] {
      while (!is_hot) std::this_thread::yield();
      const lua_Hook stop = [](lua_State* running, lua_Debug*) {
        lua_pushliteral(running, "late"), lua_error(running);
      };
      lua_sethook(L, stop, LUA_MASKCALL | LUA_MASKRET | LUA_MASKLINE | LUA_MASKCOUNT, 1);
    });
    equal(run(L, source), "error: late");
    timer.join();
    lua_sethook(L, nullptr, 0, 0);
  }
}

CASE_BEYOND_LUAJIT("a hook can suspend a coroutine") {
  lua_State* thread = lua_newthread(L);
  luaL_loadstring(thread, "local sum = 0 for i = 1, 100 do sum = sum + i end return sum");
  lua_sethook(thread, [](lua_State* L, lua_Debug*) { lua_yield(L, 0); }, LUA_MASKCOUNT, 7);
  int yields = 0;
  for (int results = 0; yields < 1000 && resume(thread, L, 0, results) == LUA_YIELD; ++yields) equal(results, 0);
  check(yields > 20);
  equal(stack_of(thread), "5050");
}
