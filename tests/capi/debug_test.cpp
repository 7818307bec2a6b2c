// The debug interface and hooks.
#include "tests/capi/harness.h"

using namespace api_test;

CASE("lua_getinfo describes a call") {
  const auto describe = [](lua_State* L) {
    lua_Debug record;
    check(lua_getstack(L, 0, &record) == 1 && lua_getinfo(L, "nSl", &record) == 1);
    lua_pushfstring(L, "%s %s %s %s %d", record.namewhat, record.name, record.what, record.short_src,
                    record.currentline);
    check(lua_getstack(L, 1, &record) == 1 && lua_getinfo(L, "Slutf", &record) == 1);
    lua_pushfstring(L, "%s %s %d-%d:%d %d %d %d %d", record.what, record.source, record.linedefined,
                    record.lastlinedefined, record.currentline, record.nups, record.nparams, record.isvararg,
                    record.istailcall != 0);
    check(lua_getstack(L, 2, &record) == 0 && lua_getstack(L, -1, &record) == 0);
    luaL_where(L, 1);
    return 4;
  };
  equal(run_with(L, describe, "local function g(a, b, ...)\nlocal r = {f()}\nreturn table.unpack(r) end return g()"),
        "global f C [C] -1 function Lua =test 1-3:2 1 2 1 1 test:2: ");
}

CASE("lua_getinfo describes a function") {
  push_results(L, "return function(x)\nlocal y = x\n\nend");
  lua_Debug record;
  equal(lua_getinfo(L, ">fLnS", &record), 1);
  check(record.name == nullptr);
#if LUA_VERSION_NUM >= 504
  equal(record.srclen, 5);
#endif
  for (int line = 1; line <= 4; ++line) lua_rawgeti(L, 2, line);
  equal(stack_of(L), "function table nil true nil true");
  lua_settop(L, 1);
  equal(lua_getlocal(L, nullptr, 1), "x");
  check(lua_getlocal(L, nullptr, 2) == nullptr);
  equal(lua_getinfo(L, ">?", &record), 0);
}

CASE("a record names its call, whichever thread it is used with") {
  push_results(L, "local c = coroutine.create(function()\ncoroutine.yield() end) coroutine.resume(c) return c");
  lua_Debug record;
  check(lua_getstack(lua_tothread(L, 1), 1, &record) == 1 && lua_getinfo(L, "l", &record) == 1);
  equal(record.currentline, 2);
}

CASE("locals can be read and changed") {
  const auto change = [](lua_State* L) {
    lua_Debug record;
    lua_getstack(L, 1, &record);
    equal(lua_getlocal(L, &record, 1), "a");
    equal(lua_getlocal(L, &record, -1), lua54 ? "(vararg)" : "(*vararg)");
    lua_pushliteral(L, "new");
    check(lua_getlocal(L, &record, 50) == nullptr && lua_setlocal(L, &record, 50) == nullptr);
    equal(lua_setlocal(L, &record, 1), "a");
    equal(stack_of(L), "old extra");
    return 0;
  };
  equal(run_with(L, change, "return (function(a, ...) f() return a end)('old', 'extra')"), "new");
}

CASE("upvalues can be read, changed and joined") {
  push_results(L, "local a, b = 1, 2 function g() return a end function h() return b, a end return g, h");
  equal(lua_getupvalue(L, 2, 1), "b");
  check(lua_getupvalue(L, 1, 2) == nullptr && lua_setupvalue(L, 1, 2) == nullptr);
  equal(lua_setupvalue(L, 1, 1), "a");
  check(lua_upvalueid(L, 1, 1) == lua_upvalueid(L, 2, 2) && lua_upvalueid(L, 1, 1) != lua_upvalueid(L, 2, 1));
  lua_upvaluejoin(L, 1, 1, 2, 1);
  lua_pushliteral(L, "joined");
  lua_setupvalue(L, 1, 1);
  equal(run(L, "return h()"), "joined 2");
  equal(lua_gettop(L), 2);
}

static std::string hook_log;

static void log_event(lua_State* L, lua_Debug* record) {
  lua_getinfo(L, "S", record);
  hook_log += record->event == LUA_HOOKLINE ? std::to_string(record->currentline)
                                            : std::string{"crl#t"[record->event], record -> what[0]};
  hook_log += ' ';
}

CASE("a hook sees calls, returns and lines") {
  const int mask = LUA_MASKCALL | LUA_MASKRET | LUA_MASKLINE;
  luaL_loadstring(L, "local function g()\ntype(1)\nend\nreturn g()");
  hook_log.clear();
  lua_sethook(L, log_event, mask, 9);
  check(lua_gethook(L) == log_event && lua_gethookmask(L) == mask && lua_gethookcount(L) == 9);
  check(lua_gethook(lua_newthread(L)) == log_event);
  lua_pop(L, 1);
  lua_call(L, 0, 0);
  equal(hook_log, "cm 3 4 tL 2 cC rC 3 rL ");
  equal(run(L, "return debug.gethook()"), "external hook crl 9");
  lua_sethook(L, nullptr, mask, 0);
  check(lua_gethook(L) == nullptr && lua_gethookmask(L) == 0);
}

#if LUA_VERSION_NUM >= 504
CASE("a return hook finds the values that are returned") {
  hook_log.clear();
  const auto log_results = [](lua_State* L, lua_Debug* record) {
    lua_getinfo(L, "r", record);
    for (int offset = 0; offset < record->ntransfer; ++offset) {
      lua_getlocal(L, record, record->ftransfer + offset);
      hook_log += lua_tostring(L, -1);
    }
  };
  lua_sethook(L, log_results, LUA_MASKRET, 0);
  run(L, "local x = 'unseen' return 'a', 'b'");
  equal(hook_log, "ab");
}
#endif

CASE("an error in a count hook stops an endless loop") {
  lua_sethook(L, [](lua_State* L, lua_Debug*) { luaL_error(L, "enough"); }, LUA_MASKCOUNT, 1000);
  equal(run(L, "while true do end"), "error: enough");
  equal(run(L, "while true do end"), "error: enough");
}

CASE("a hook can suspend a coroutine at any instruction") {
  lua_State* thread = lua_newthread(L);
  luaL_loadstring(thread,
                  "local t = {} for i = 1, 20 do t[i] = select('#', table.unpack(t)) end return table.concat(t)");
  lua_sethook(thread, [](lua_State* L, lua_Debug*) { lua_yield(L, 0); }, LUA_MASKCOUNT, 3);
  int yields = 0;
  for (int results = 0; resume(thread, L, 0, results) == LUA_YIELD; ++yields) {
    equal(results, 0);
    if (!lua54) lua_settop(thread, 0);
    lua_gc(L, LUA_GCCOLLECT, 0);
  }
  check(yields > 20);
  equal(stack_of(thread), "012345678910111213141516171819");
}

CASE("a hook that a script has set can be saved and put back") {
  run(L, "lines = 0 debug.sethook(function() lines = lines + 1 end, 'l')");
  const lua_Hook saved = lua_gethook(L);
  lua_sethook(L, nullptr, 0, 0);
  run(L, "lines = 0");
  lua_sethook(L, saved, LUA_MASKLINE, 0);
  equal(run(L, "local a\nreturn lines, type(debug.gethook())"), "2 function");
}

CASE("a line hook can suspend each of two threads at every line of a data file") {
  constexpr int record_count = 200;
  std::string source = "return {\n";
  for (int id = 1; id <= record_count; ++id) source += "{ id = " + std::to_string(id) + ", 'a', 'b' },\n";
  luaL_loadstring(L, (source + "}").c_str());
  lua_State* threads[] = {lua_newthread(L), lua_newthread(L)};
  for (lua_State* thread : threads) {
    lua_pushvalue(L, 1);
    lua_xmove(L, thread, 1);
    lua_sethook(thread, [](lua_State* running, lua_Debug*) { lua_yield(running, 0); }, LUA_MASKLINE, 0);
  }
  int yields = 0;
  int results = 0;
  while (resume(threads[0], L, 0, results) == LUA_YIELD && ++yields < 10 * record_count) {
    if (yields > 50) resume(threads[1], L, 0, results);
  }
  check(yields >= record_count && yields < record_count + 10);
  while (lua_status(threads[1]) == LUA_YIELD) resume(threads[1], L, 0, results);
  for (lua_State* thread : threads) {
    lua_xmove(thread, L, 1);
    lua_setglobal(L, "data");
    equal(run(L, "local sum = 0 for _, r in ipairs(data) do sum = sum + r.id * #r end return sum"), "40200");
  }
}
