// C functions, calls and errors.
#include <stdexcept>

#include "tests/capi/harness.h"

using namespace api_test;

static int return_arguments(lua_State* L) { return lua_gettop(L); }

static int call_first_argument(lua_State* L) {
  lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
  return lua_gettop(L);
}

CASE("a call adjusts its results") {
  for (const int results : {0, 1, 3, LUA_MULTRET}) {
    lua_pushcfunction(L, return_arguments);
    push_results(L, "return 'a', 'b'");
    lua_call(L, 2, results);
  }
  equal(stack_of(L), "a a b nil a b");
}

CASE("a C function without upvalues is equal to itself") {
  lua_pushcfunction(L, return_arguments);
  lua_setglobal(L, "g");
  equal(run(L, "weak = setmetatable({g}, {__mode = 'v'}) g = nil collectgarbage() return #weak"), "1");
  equal(run_with(L, return_arguments, "return f == weak[1]"), "true");
  lua_getglobal(L, "f");
  check(lua_tocfunction(L, -1) == return_arguments);
}

CASE("a C closure keeps and changes its upvalues") {
  const auto append = [](lua_State* L) {
    check(lua_isnone(L, lua_upvalueindex(3)));
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushstring(L, lua_tostring(L, lua_upvalueindex(2)));
    lua_concat(L, 2);
    lua_copy(L, -1, lua_upvalueindex(1));
    return 1;
  };
  push_results(L, "return 'x', 7");
  lua_pushcclosure(L, append, 2);
  lua_setglobal(L, "f");
  equal(run(L, "for i = 1, 200 do f() collectgarbage('step') end return #f(), debug.getupvalue(f, 2)"), "202  7");
}

CASE("a library function has a C pointer that can be called, and pushed in any state") {
  push_results(L, "return string.rep, pcall, pairs, load''");
  const lua_CFunction repeat = lua_tocfunction(L, 1);
  const lua_CFunction protect = lua_tocfunction(L, 2);
  check(repeat != protect && repeat == lua_tocfunction(L, 1) && lua_tocfunction(L, 4) == nullptr);
  equal(run_with(L, lua_tocfunction(L, 3), "return f == pairs"), "true");

  lua_State* other = luaL_newstate();
  luaL_openlibs(other);
  equal(run_with(other, repeat, "return f('ab', 2)"), "abab");
  equal(run_with(other, protect, "local c = coroutine.wrap(f) c(coroutine.yield) return c(5)"), "true 5");
  lua_close(other);

  lua_pushlightuserdata(L, reinterpret_cast<void*>(repeat));
  const auto forward = [](lua_State* L) {
    return reinterpret_cast<lua_CFunction>(lua_touserdata(L, lua_upvalueindex(1)))(L);
  };
  lua_pushcclosure(L, forward, 1);
  lua_setglobal(L, "f");
  equal(run(L, "return f('x', 3)"), "xxx");
}

CASE("a library closure can be put together again from its pointer and upvalues") {
  push_results(L, "return coroutine.wrap(function() coroutine.yield(1) return 2 end)");
  lua_getupvalue(L, 1, 1);
  lua_pushcclosure(L, lua_tocfunction(L, 1), 1);
  lua_setglobal(L, "f");
  equal(run(L, "return f(), f()"), "1 2");
}

CASE("any value can be an error, and it passes through C frames") {
  lua_register(L, "raise", lua_error);
  equal(run_with(L, call_first_argument, "local t = {} return select(2, pcall(f, f, f, raise, t)) == t"), "true");
  equal(run(L, "f(function() f(error, 'deep', 2) end)"), "error: test:1: deep");
  equal(run_with(
            L, [](lua_State* L) { return luaL_error(L, "%s %d", "number", 5); }, "\nf()"),
        "error: test:2: number 5");
}

CASE("a message handler runs where the error happened") {
  push_results(
      L, "return function(e) return e .. debug.getinfo(3, 'l').currentline end, \nfunction() error('at ', 0) end");
  equal(lua_pcall(L, 0, 3, -2), LUA_ERRRUN);
  equal(take_stack(L), "function at 2");
  push_results(L, "return error, error");
  equal(lua_pcall(L, 0, 0, 1), LUA_ERRERR);
  equal(lua_gettop(L), 2);
}

CASE("endless recursion through C is an error") {
  contains(run_with(L, call_first_argument, "local function again() f(again) end again()"), "stack overflow");
  equal(run(L, "return f(math.abs, -1)"), "1");
}

CASE("an error on another thread goes to the running one") {
  const auto fail_elsewhere = [](lua_State* L) {
    lua_State* other = lua_newthread(L);
    push_results(other, "return error, 'elsewhere'");
    lua_call(other, 1, 0);
    return 0;
  };
  equal(run_with(L, fail_elsewhere, "f()"), "error: elsewhere");
}

CASE("catch (...) in a C++ function does not see Lua's errors or yields") {
  const auto guarded_call = [](lua_State* L) {
    try {
      luaL_checkinteger(L, 1);
      lua_getfield(L, 2, "x");
      return lua_yield(L, 0);
    } catch (...) {
      return lua_pushliteral(L, "caught"), 1;
    }
  };
  contains(run_with(L, guarded_call, "return f()"), "number expected");
  contains(run(L, "return f(1, 1)"), "attempt to index");
  equal(run(L, "return f(1, setmetatable({}, {__index = function() error('inner', 0) end}))"), "error: inner");
  equal(run(L, "return coroutine.wrap(f)(1, {})"), "");
}

static int throw_exception(lua_State* /*L*/) { throw std::runtime_error("thrown"); }

CASE("a C++ exception passes through Lua code, and can become an error") {
  const auto translate = [](lua_State* L) {
    try {
      return call_first_argument(L);
    } catch (const std::runtime_error& exception) {
      lua_pushstring(L, exception.what());
    }
    return lua_error(L);
  };
  lua_register(L, "throw", throw_exception);
  for (int turn = 0; turn < repeats(300); ++turn) {
    equal(run_with(L, translate, "return pcall(f, function() ('x'):gsub('.', throw) end)"), "false thrown");
  }
  if (is_perigee()) {
    const lua_CFunction too_long = [](lua_State*) -> int { throw std::length_error("too long"); };
    lua_pushcfunction(L, too_long);
    equal(lua_pcall(L, 0, 0, 0), LUA_ERRMEM);
    lua_State* thread = lua_newthread(L);
    lua_pushcfunction(thread, too_long);
    int results = 0;
    equal(resume(thread, L, 0, results), LUA_ERRMEM);
    lua_settop(L, 0);
  }
}

CASE("a state can be closed after an exception has reached the host, and ours can be used again") {
  lua_register(L, "throw", throw_exception);
  for (const char* source : {"throw()", "pcall(throw)", "coroutine.wrap(function() pcall(throw) end)()"}) {
    bool was_caught = false;
    luaL_loadstring(L, source);
    try {
      lua_call(L, 0, 0);
    } catch (...) {
      was_caught = true;
    }
    check(was_caught);
    if (!is_perigee()) break;
    equal(lua_gettop(L), 0);
    equal(run(L, "collectgarbage() return debug.getinfo(2), select(2, coroutine.running()), pcall(error)"),
          lua55 ? "nil true false <no error object>" : "nil true false nil");
  }
}

#if LUA_VERSION_NUM >= 504
static void define_closable(lua_State* L) {
  push_results(L, R"(log = ''
    function closable(name, action)
      return setmetatable({}, {__close = function(_, e) log = log .. name .. (e or '') if action then action() end end})
    end)");
}

CASE("a slot is closed when it is popped or closed") {
  define_closable(L);
  const auto close_by_hand = [](lua_State* L) {
    for (int index = 1; index <= 4; ++index) lua_toclose(L, index);
    lua_pop(L, 2);
    lua_closeslot(L, -1);
    lua_getglobal(L, "log");
    return 2;
  };
  equal(run_with(L, close_by_hand, "return f(closable'a', closable'b', false, closable'c')"), "nil cb");
  equal(run(L, "return log"), "cba");
  equal(run(L, "f(1, 2, 3, 4)"), "error: variable '(C temporary)' got a non-closable value");
}

CASE("a slot is closed by an error, and its __close may yield at a return") {
  define_closable(L);
  equal(run_with(
            L, [](lua_State* L) { return lua_toclose(L, 1), lua_error(L); }, "pcall(f, closable'a', '!') return log"),
        "a!");
  equal(run_with(
            L, [](lua_State* L) { return lua_toclose(L, 1), 2; },
            "local c = coroutine.wrap(f) c(closable('b', coroutine.yield), 1, 2) return log, c('ignored')"),
        "a!b 1 2");
}
#endif
