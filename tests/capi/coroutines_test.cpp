// Threads, yields and continuations.
#include <utility>

#include "tests/capi/harness.h"

using namespace api_test;

// Returns the whole stack, then the status and the context.
static int report_resumption(lua_State* L, int status, lua_KContext context) {
  lua_pushinteger(L, status);
  lua_pushinteger(L, context);
  return lua_gettop(L);
}

CASE("the host resumes a coroutine until it returns") {
  lua_State* thread = lua_newthread(L);
  equal(lua_pushthread(thread), 0);
  lua_pop(thread, 1);
  equal(lua_isyieldable(thread), lua54);
  push_results(L, "return function(a) return 'end', coroutine.yield(a, a + 1) end, 1");
  lua_xmove(L, thread, 2);
  int results = 0;
  equal(resume(thread, L, 1, results), LUA_YIELD);
  check(results == 2 && lua_status(thread) == LUA_YIELD);
  equal(take_stack(thread), "1 2");
  lua_pushliteral(thread, "in");
  equal(resume(thread, nullptr, 1, results), LUA_OK);
  equal(results, 2);
  equal(take_stack(thread), "end in");
  if (lua54 || is_perigee()) {  // stock 5.3 tries to call what is not there
    equal(resume(thread, L, 0, results), LUA_ERRRUN);
    equal(take_stack(thread), "cannot resume dead coroutine");
  }
  luaL_loadstring(thread, "return 'again'");
  equal(resume(thread, L, 0, results), LUA_OK);
  equal(take_stack(thread), "again");
}

CASE("a coroutine that failed keeps its calls for a traceback") {
  lua_State* thread = lua_newthread(L);
  push_results(thread, "function inner() error('broken') end return function() inner() end");
  int results = 0;
  equal(resume(thread, L, 0, results), LUA_ERRRUN);
  equal(lua_status(thread), LUA_ERRRUN);
  luaL_traceback(L, thread, lua_tostring(thread, -1), 0);
  const std::string kind = lua55 ? "global" : "function";
  equal(lua_tostring(L, -1), "test:1: broken\nstack traceback:\n\t[C]: in " + kind + " 'error'\n\ttest:1: in " + kind +
                                 " 'inner'\n"
                                 "\ttest:1: in function <test:1>");
}

CASE("the host can run the main thread as a coroutine") {
  for (int turn = 0; turn < repeats(250); ++turn) {
    int results = 0;
    luaL_loadstring(L, "return coroutine.yield('out') .. '!'");
    equal(resume(L, nullptr, 0, results), LUA_YIELD);
    equal(take_stack(L), "out");
    lua_pushliteral(L, "in");
    equal(resume(L, nullptr, 1, results), LUA_OK);
    equal(take_stack(L), "in!");
  }
  equal(run(L, "coroutine.yield()"), "error: attempt to yield from outside a coroutine");
}

CASE("a C function yields some of its values, and goes on with the rest") {
  const lua_CFunction with_continuation = [](lua_State* L) { return lua_yieldk(L, 1, 7, report_resumption); };
  const lua_CFunction without = [](lua_State* L) { return lua_yield(L, 1); };
  for (const lua_CFunction function : {with_continuation, without}) {
    const char* expected = function == without ? "in" : "kept in 1 7";
    equal(run_with(L, function, "local c = coroutine.wrap(f) assert(c('kept', 'out') == 'out') return c('in')"),
          expected);

    lua_State* thread = lua_newthread(L);
    push_results(thread, "return f, 'kept', 'out'");
    int results = 0;
    equal(resume(thread, L, 2, results), LUA_YIELD);
    equal(results, 1);
    equal(stack_of(thread), lua54 ? "kept out" : "out");
    lua_pop(thread, 1);
    lua_pushliteral(thread, "in");
    equal(resume(thread, L, 1, results), LUA_OK);
    equal(stack_of(thread), expected);
  }
}

CASE("a continuation takes over a call only if that yields") {
  const auto call = [](lua_State* L) {
    lua_callk(L, lua_gettop(L) - 1, 2, 5, report_resumption);
    return report_resumption(L, LUA_OK, 0);
  };
  equal(run_with(L, call, "return coroutine.wrap(f)(math.abs, -1)"), "1 nil 0 0");
  equal(run(L, "local c = coroutine.wrap(f) return c(coroutine.yield, 'out'), c('in')"), "out in nil 1 5");
  equal(run(L, "local c = coroutine.wrap(f) c(f, f, coroutine.yield) return c('a', 'b')"), "a b 1 5");
}

CASE("an error in a coroutine goes to the continuation of the protected call") {
  const auto call = [](lua_State* L) {
    return report_resumption(L, lua_pcallk(L, 0, 1, 1, 5, report_resumption), 0) - 1;
  };
  push_results(L, "function mark(e) return e .. '!' end function fail() error('x', 0) end");
  equal(run_with(L, call, "return f(mark, fail)"), "x! 2 0");
  equal(run(L, "return coroutine.wrap(f)(mark, fail)"), "function x! 2 5");
  equal(run(L, "local c = coroutine.wrap(f) c(mark, function() coroutine.yield() fail() end) return c()"),
        "function x! 2 5");
  equal(run(L, "local c = coroutine.wrap(f) c(mark, coroutine.yield) return c('in')"), "function in 1 5");
}

static int retry(lua_State* L, int /*status*/, lua_KContext turns) {
  lua_settop(L, 0);
  if (turns == repeats(20'000)) return lua_pushinteger(L, turns), 1;
  lua_getglobal(L, "error");
  return retry(L, lua_pcallk(L, 0, 0, 0, turns + 1, retry), turns + 1);
}

CASE("continuations can follow each other without end") {
  equal(run_with(
            L, [](lua_State* L) { return retry(L, LUA_OK, 0); }, "return coroutine.wrap(f)()"),
        std::to_string(repeats(20'000)));
}

CASE("a call without a continuation cannot be yielded across") {
  const auto yieldable = [](lua_State* L) { return lua_pushboolean(L, lua_isyieldable(L)), 1; };
  lua_register(L, "yieldable", yieldable);
  equal(run_with(L, [](lua_State* L) { return lua_call(L, 0, 1), 1; }, "return coroutine.wrap(f)(yieldable)"), "false");
  equal(run(L, "return yieldable(), coroutine.wrap(yieldable)()"), "false true");
  equal(run(L, "return coroutine.resume(coroutine.create(f), coroutine.yield)"),
        "false attempt to yield across a C-call boundary");
  equal(run_with(
            L, [](lua_State* L) { return lua_yield(L, 0); }, "f()"),
        "error: attempt to yield from outside a coroutine");
}

CASE("what C code stores in an idle thread survives collections") {
  lua_State* thread = lua_newthread(L);
  run(L, "pcall(collectgarbage, 'generational') collectgarbage()");
  check(lua_checkstack(thread, 300) != 0);
  for (int turn = 0; turn < repeats(300); ++turn) {
    lua_pushfstring(thread, "value %d", turn);
    run(L, "for i = 1, 20 do local _ = {i .. ''} end collectgarbage('step')");
  }
  for (int turn = 0; turn < repeats(300); ++turn)
    equal(lua_tostring(thread, turn + 1), "value " + std::to_string(turn));
}

CASE("a new thread copies the extra space of the main one") {
  int data = 0;
  *static_cast<int**>(lua_getextraspace(L)) = &data;
  push_results(L, "return coroutine.create(print)");
  for (lua_State* thread : {lua_tothread(L, 1), lua_newthread(L)}) {
    check(std::exchange(*static_cast<int**>(lua_getextraspace(thread)), nullptr) == &data);
  }
}

#if LUA_VERSION_NUM >= 504
// Stock Lua has this from 5.4.6 on.
#pragma weak lua_closethread

CASE("resetting a thread closes its variables and makes it usable again") {
  lua_State* thread = lua_newthread(L);
  int results = 0;
  luaL_loadstring(thread,
                  "local x <close> = setmetatable({}, {__close = function() error('late', 0) end}) coroutine.yield()");
  equal(resume(thread, L, 0, results), LUA_YIELD);
  equal(lua_resetthread(thread), LUA_ERRRUN);
  equal(take_stack(thread), "late");
  luaL_loadstring(thread, "coroutine.yield(1)");
  equal(resume(thread, L, 0, results), LUA_YIELD);
  const volatile auto close_thread = lua_closethread;
  equal(close_thread != nullptr ? close_thread(thread, L) : lua_resetthread(thread), LUA_OK);
  check(lua_gettop(thread) == 0 && lua_status(thread) == LUA_OK);
}
#endif
