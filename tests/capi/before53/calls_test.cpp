// C functions, errors, coroutines and whole states in Lua 5.1 and 5.2.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/capi/harness.h"

using namespace api_test;

static int call_first_argument(lua_State* L) {
  lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
  return lua_gettop(L);
}

CASE("a C closure keeps and changes its upvalues, and has no others") {
  const lua_CFunction append = [](lua_State* L) {
    check(lua_isnone(L, lua_upvalueindex(3)));
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushstring(L, lua_tostring(L, lua_upvalueindex(2)));
    lua_concat(L, 2);
    lua_pushvalue(L, -1);
    lua_replace(L, lua_upvalueindex(1));
    return 1;
  };
  push_results(L, "return 'x', 7");
  lua_pushcclosure(L, append, 2);
  lua_pushvalue(L, 1);
  lua_setglobal(L, "f");
  equal(run(L, "for i = 1, 200 do f() collectgarbage('step') end return #f(), debug.getinfo(f, 'u').nups"), "202 2");
  equal(lua_getupvalue(L, 1, 2), "");
  check(lua_getupvalue(L, 1, 3) == nullptr && lua_tocfunction(L, 1) == append);
  equal(stack_of(L), "function 7");
}

CASE("a C function that is pushed twice is one value only from 5.2 on") {
  lua_pushcfunction(L, call_first_argument);
  lua_pushcfunction(L, call_first_argument);
  equal(lua_rawequal(L, 1, 2), lua52);
}

CASE_BEYOND_LUAJIT("a library function has a C pointer that works in any state") {
  push_results(L, "return string.rep, coroutine.yield, coroutine.wrap(function() return 'wrapped' end)");
  lua_State* other = luaL_newstate();
  luaL_openlibs(other);
  equal(run_with(other, lua_tocfunction(L, 1), "return f('ab', 2)"), "abab");
  equal(run_with(other, lua_tocfunction(L, 2), "local c = coroutine.wrap(function() return f(1) end) return c(), c(2)"),
        "1 2");
  lua_close(other);
  lua_getupvalue(L, 3, 1);
  lua_pushcclosure(L, lua_tocfunction(L, 3), 1);
  lua_call(L, 0, 1);
  equal(lua_tostring(L, -1), "wrapped");
}

CASE("errors pass through C frames, and have their statuses") {
  lua_register(L, "raise", lua_error);
  equal(run_with(L, call_first_argument, "local t = {} return select(2, pcall(f, f, raise, t)) == t"), "true");
  contains(run(L, "local function again() f(again) end again()"), "stack overflow");
  equal(run_with(
            L, [](lua_State* L) { return luaL_error(L, "%s %d", "number", 5); }, "\nf()"),
        "error: test:2: number 5");
  push_results(L, "return function(e) return e .. '!' end, function() error('x', 0) end");
  equal(lua_pcall(L, 0, 3, -2), LUA_ERRRUN);
  equal(take_stack(L), "function x!");
  push_results(L, "return error, error");
  equal(lua_pcall(L, 0, 0, 1), LUA_ERRERR);
}

CASE("the host resumes a coroutine, and sees only what it yields") {
  const lua_CFunction yield_one = [](lua_State* L) { return lua_yield(L, 1); };
  lua_register(L, "yield_one", yield_one);
  lua_State* thread = lua_newthread(L);
  push_results(L, "return function(a) return 'end', coroutine.yield(a, a + 1), yield_one('hidden', 'out') end, 1");
  lua_xmove(L, thread, 2);
  int results = 0;
  equal(resume(thread, L, 1, results), LUA_YIELD);
  equal(lua_status(thread), LUA_YIELD);
  equal(take_stack(thread), "1 2");
  lua_pushliteral(thread, "in");
  equal(resume(thread, L, 1, results), LUA_YIELD);
  equal(take_stack(thread), "out");
  lua_pushliteral(thread, "last");
  equal(resume(thread, L, 1, results), LUA_OK);
  equal(take_stack(thread), "end in last");
  equal(run(L, "local c = coroutine.wrap(function() return (yield_one(1, 2)) end) return c(), c(3)"), "2 3");
  luaL_loadstring(thread, "error('broken', 0)");
  equal(resume(thread, L, 0, results), LUA_ERRRUN);
  equal(lua_tostring(thread, -1), "broken");
}

CASE("a call from C cannot be yielded across") {
  const std::string refusal = std::string("attempt to yield across ") +
                              (lua52    ? "a "
                               : luajit ? ""
                                        : "metamethod/") +
                              "C-call boundary";
  equal(
      run_with(L, call_first_argument, "return coroutine.resume(coroutine.create(function() f(coroutine.yield) end))"),
      "false " + refusal);
  equal(run_with(
            L, [](lua_State* L) { return lua_yield(L, 0); }, "f()"),
        "error: " + (lua52 ? "attempt to yield from outside a coroutine" : refusal));
}

CASE("lua_gc controls the collector") {
  lua_gc(L, LUA_GCSTOP, 0);
  lua_newuserdata(L, 4 << 20);
  lua_pop(L, 1);
  check(lua_gc(L, LUA_GCCOUNT, 0) > 4096 && lua_gc(L, LUA_GCCOUNTB, 0) < 1024);
  lua_gc(L, LUA_GCCOLLECT, 0);
  check(lua_gc(L, LUA_GCCOUNT, 0) < 1024);
  lua_gc(L, LUA_GCRESTART, 0);
  equal(lua_gc(L, LUA_GCSTEP, 100'000), 1);
  check(lua_gc(L, LUA_GCSETPAUSE, 161) == 200 && lua_gc(L, LUA_GCSETPAUSE, 200) == 161);
  check(lua_gc(L, LUA_GCSETSTEPMUL, 401) == 200 && lua_gc(L, LUA_GCSETSTEPMUL, 200) == 401);
  std::string answers;
  for (const int request : {8, 8, 9, 10, 11, 12}) answers += std::to_string(lua_gc(L, request, 300)) + ' ';
  equal(answers, lua52 ? "200 300 1 0 0 -1 " : luajit ? "-1 -1 1 -1 -1 -1 " : "-1 -1 -1 -1 -1 -1 ");
}

CASE("an error in a finalizer reaches the caller of the collector") {
  run(L, "collectgarbage('stop')");
  lua_newuserdata(L, 1);
  push_results(L, "return { __gc = function() error('late', 0) end }");
  lua_setmetatable(L, 1);
  lua_settop(L, 0);
  luaL_loadstring(L, "collectgarbage()");
  equal(lua_pcall(L, 0, 0, 0), lua52 ? 5 : LUA_ERRRUN);
  equal(stack_of(L), lua52 ? "error in __gc metamethod (late)" : "late");
}

CASE("after a panic, 5.1 exits and 5.2 aborts") {
  check(lua_atpanic(L, lua_atpanic(L, nullptr)) == nullptr);
  std::FILE* errors = std::tmpfile();
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    const rlimit no_core{};
    setrlimit(RLIMIT_CORE, &no_core);
    dup2(fileno(errors), STDERR_FILENO);
    luaL_error(L, "fatal");
  }
  int status = 0;
  waitpid(child, &status, 0);
  check(lua52 ? WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT : WIFEXITED(status) && WEXITSTATUS(status) == 1);
  char line[100] = "";
  equal(std::fseek(errors, 0, SEEK_SET), 0);
  equal(std::fgets(line, sizeof line, errors), "PANIC: unprotected error in call to Lua API (fatal)\n");
  std::fclose(errors);
}
