// Errors and C++ exceptions, in LuaJIT and in the libraries that stand in for a stock Lua compiled as C++.
#include <alloca.h>
#include <dlfcn.h>

#include <stdexcept>
#include <utility>

#include "tests/capi/harness.h"

using namespace api_test;

namespace {

std::string destroyed;

struct Trace {
  ~Trace() { destroyed += name; }

  char name;
};

std::string take_destroyed() { return std::exchange(destroyed, {}); }

int fail_with_trace(lua_State* L) {
  const Trace trace{'i'};
  return static_cast<int>(luaL_checkinteger(L, 1));
}

int call_with_trace(lua_State* L) {
  const Trace trace{'o'};
  lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
  return lua_gettop(L);
}

int throw_runtime_error(lua_State* /*L*/) { throw std::runtime_error("thrown"); }

// Stock Lua gives a status of -1, and whatever lies on top of the stack.
bool names_exceptions() { return luajit || is_perigee(); }

// Its frame has no cleanups, and any size.
[[gnu::noinline]] int fail_below_gap(lua_State* L, std::size_t gap) {
  auto* room = static_cast<volatile char*>(alloca(gap + 1));
  room[0] = 0;
  return lua_error(L) + room[0];
}

[[gnu::noinline]] int fail_below_gap_with_trace(lua_State* L, std::size_t gap) {
  const Trace trace{'g'};
  return fail_below_gap(L, gap);
}

}  // namespace

CASE("an error runs the destructors of the frames that it crosses, innermost first") {
  lua_register(L, "fail", fail_with_trace);
  contains(run_with(L, call_with_trace, "f(function() table.sort({ 1, 2 }, function() f(fail, {}) end) end)"),
           "(number expected, got table)");
  equal(take_destroyed(), "ioo");
  equal(run(L, "return coroutine.resume(coroutine.create(function() f(error, 'inside', 0) end))"), "false inside");
  equal(take_destroyed(), "o");
  equal(run(L, "return xpcall(function() f(error, 'x', 0) end, function(e) return e .. '!' end)"), "false x!");
  equal(take_destroyed(), "o");
}

CASE("destructors run just the same around compiled code") {
  lua_register(L, "fail", fail_with_trace);
  lua_pushinteger(L, repeats(5000));
  lua_setglobal(L, "rounds");
  equal(run_with(L, call_with_trace, R"(
    local function work(n) local sum = 0 for i = 1, 50 do sum = sum + i end fail(n % 2 == 0 and 0 or sum > 0) end
    local failures = 0
    for n = 1, rounds do if not pcall(f, work, n) then failures = failures + 1 end end
    return failures * 2 == rounds)"),
        "true");
  std::string expected;
  for (int round = 0; round < repeats(5000); ++round) expected += "io";
  check(take_destroyed() == expected);
}

CASE("a frame with a destructor is not mistaken for an earlier, plain one of the same depth") {
  const lua_CFunction choose = [](lua_State* L) {
    const auto fail = lua_toboolean(L, 1) != 0 ? fail_below_gap_with_trace : fail_below_gap;
    return fail(L, static_cast<std::size_t>(lua_tointeger(L, 2))) + 1;
  };
  run_with(L, choose, "for gap = 0, 512, 16 do pcall(f, false, 512) pcall(f, true, gap) end");
  equal(take_destroyed(), std::string(33, 'g'));
}

// A sanitizer has its own uses for the unwinder, and may keep local variables off the stack.
#if !defined(PERIGEE_SANITIZED) && (defined(__x86_64__) || defined(__aarch64__))
static int walk_count = 0;

// NOLINTNEXTLINE(readability-identifier-naming): it takes the place of the unwinder's
extern "C" [[gnu::visibility("default")]] int _Unwind_Backtrace(void* visit, void* context) {
  ++walk_count;
  return reinterpret_cast<int (*)(void*, void*)>(dlsym(RTLD_NEXT, "_Unwind_Backtrace"))(visit, context);
}

CASE("errors that cross no cleanup soon need no unwinder") {
  const lua_CFunction fail = [](lua_State* L) { return fail_below_gap(L, 100) + 1; };
  walk_count = 0;
  equal(run_with(L, fail, "local n = 0 for _ = 1, 500 do if not pcall(f, 1) then n = n + 1 end end return n"), "500");
  if (is_perigee()) check(walk_count >= 1 && walk_count <= 20);
}
#endif

CASE("a handler for anything sees an error on top of the stack, and may drop it or throw it on") {
  const lua_CFunction intercept = [](lua_State* L) {
    const bool drops = lua_toboolean(L, 1) != 0;
    try {
      luaL_error(L, "stop");
    } catch (const std::exception&) {
      destroyed += "wrong handler";
    } catch (...) {
      destroyed += lua_tostring(L, -1);
      if (!drops) throw;
    }
    return lua_pushliteral(L, "went on"), 1;
  };
  equal(run_with(L, intercept, "return select(2, pcall(f, true)), pcall(f, false)"), "went on false stop");
  equal(take_destroyed(), "stopstop");
}

CASE("a C function that has caught the error of a call has its own frame again") {
  const lua_CFunction recover = [](lua_State* L) {
    try {
      lua_pushvalue(L, 1);
      lua_call(L, 0, 0);
    } catch (...) {
      if (is_perigee()) return lua_remove(L, 1), lua_gettop(L);
      throw;
    }
    return 0;
  };
  equal(run_with(L, recover, "return pcall(f, function() local a, b = 1, 2 error('deep', 0) end, 'own')"),
        is_perigee() ? "true own deep" : "false deep");
}

CASE("a destructor may run Lua code and the collector while an error is on its way") {
  struct Meddler {
    ~Meddler() {
      const int top = lua_gettop(L);
      destroyed += run(L, "collectgarbage() collectgarbage() return pcall(fail)").substr(0, 5);
      lua_settop(L, is_perigee() ? 0 : top);
      run(L, "collectgarbage() for i = 1, 1000 do local _ = { name = 'other' } end");
    }

    lua_State* L;
  };
  const lua_CFunction meddle = [](lua_State* L) {
    const Meddler meddler{L};
    return lua_error(L);
  };
  lua_register(L, "fail", fail_with_trace);
  equal(run_with(L, meddle, "return select(2, pcall(function() f { name = 'kept' } end)).name"), "kept");
  equal(take_destroyed(), "ifalse");
}

CASE("every kind of protected call catches a C++ exception") {
  lua_register(L, "throw", throw_runtime_error);
  const std::string message = names_exceptions() ? " C++ exception" : "";
  for (const char* source : {"return pcall(throw)", "return pcall(string.gsub, 'x', '.', throw)",
                             "return xpcall(throw, function() return 'handled' end)", "return pcall(f, throw)",
                             "return coroutine.resume(coroutine.create(function() throw() end))"}) {
    contains(run_with(L, call_with_trace, source), "false" + message);
  }
  equal(take_destroyed(), "o");
  luaL_loadstring(L, "table.sort({ 1, 2 }, throw)");
  equal(lua_pcall(L, 0, 0, 0), names_exceptions() ? LUA_ERRRUN : -1);
  contains(" " + take_stack(L), message);
  lua_State* thread = lua_newthread(L);
  luaL_loadstring(thread, "throw()");
  int results = 0;
  equal(resume(thread, L, 0, results), names_exceptions() || !lua54 ? LUA_ERRRUN : -1);
}

CASE("a C++ exception passes unprotected Lua frames, to the host's own handler") {
  const lua_CFunction translate = [](lua_State* L) {
    try {
      lua_call(L, 0, 0);
    } catch (const std::runtime_error& exception) {
      destroyed += exception.what();
    }
    return lua_pushliteral(L, "translated"), lua_error(L);
  };
  lua_register(L, "throw", throw_runtime_error);
  equal(run_with(L, translate, "return pcall(f, function() ('x'):gsub('.', throw) end)"), "false translated");
  luaL_loadstring(L, "throw()");
  try {
    lua_call(L, 0, 0);
  } catch (const std::runtime_error& exception) {
    destroyed += exception.what();
  }
  equal(take_destroyed(), "thrownthrown");
}

#ifdef LUAJIT_VERSION
CASE("the host's handler for anything gets an error that nothing protects") {
  luaL_loadstring(L, "error('unprotected', 0)");
  try {
    lua_call(L, 0, 0);
  } catch (...) {
    destroyed += lua_tostring(L, -1);
  }
  equal(take_destroyed(), "unprotected");
  equal(run(L, "return 1"), "1");
}
#endif

#if LUA_VERSION_NUM >= 504
CASE("a yield runs the destructors of the frames that it leaves") {
  const lua_CFunction call = [](lua_State* L) {
    const Trace trace{'c'};
    lua_callk(L, 0, 1, 0, [](lua_State*, int, lua_KContext) { return 1; });
    return 1;
  };
  const lua_CFunction yield = [](lua_State* L) {
    const Trace trace{'y'};
    return lua_yield(L, 1);
  };
  lua_register(L, "yield", yield);
  equal(run_with(L, call, "local c = coroutine.wrap(f) return c(function() return yield(1) + 1 end), c(2)"), "1 3");
  equal(take_destroyed(), "yc");
}

CASE("an error in __close replaces one that crosses a C++ frame") {
  equal(run_with(L, call_with_trace, R"(return pcall(f, function()
    local _ <close> = setmetatable({}, { __close = function(_, e) error(e .. ' and second', 0) end })
    error('first', 0) end))"),
        "false first and second");
  equal(take_destroyed(), "o");
}
#endif
