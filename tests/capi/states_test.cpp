// Whole states: memory, the collector, panics, warnings and closing.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csetjmp>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "tests/capi/harness.h"

using namespace api_test;

namespace {

struct Budget {
  static void* allocate(void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& budget = *static_cast<Budget*>(context);
    const std::size_t held = block != nullptr ? old_size : 0;
    if (new_size > held && (budget.used - held + new_size > budget.limit || budget.grants-- <= 0)) return nullptr;
    budget.used += new_size - held;
    if (new_size != 0) return std::realloc(block, new_size);
    std::free(block);
    return nullptr;
  }

  std::size_t limit = SIZE_MAX;
  long grants = LONG_MAX;
  std::size_t used = 0;
};

// Allocates in many ways.
int exercise(lua_State* L) {
  luaL_openlibs(L);
  luaL_Buffer buffer;
  luaL_buffinit(L, &buffer);
  for (int turn = 0; turn < repeats(500); ++turn) luaL_addstring(&buffer, "x = (x or 0) + #tostring({}) * 0 + 1 ");
  luaL_pushresult(&buffer);
  if (luaL_loadstring(L, lua_tostring(L, -1)) != LUA_OK) return lua_error(L);
  lua_call(L, 0, 0);
  for (int turn = 0; turn < repeats(200); ++turn) {
    lua_newthread(L);
    lua_newuserdata(L, turn * 20);
    lua_pushfstring(L, "%d", turn);
    lua_createtable(L, turn, turn);
    lua_pushcclosure(L, exercise, 4);
    luaL_ref(L, LUA_REGISTRYINDEX);
  }
  lua_getglobal(L, "x");
  return 1;
}

}  // namespace

CASE("the library knows its version") {
#if LUA_VERSION_NUM >= 504
  check(lua_version(L) == 504 && lua_setcstacklimit(L, 1000) == 200);
#else
  check(*lua_version(L) == 503 && lua_version(nullptr) == lua_version(L));
#endif
}

CASE("a state stays within its allocator's limit, recovers, and gives everything back") {
  Budget budget{.limit = 4 << 20};
  lua_State* limited = lua_newstate(Budget::allocate, &budget);
  luaL_openlibs(limited);
  luaL_loadstring(limited, "local t, s = {}, ('x'):rep(10000) for i = 1, 1e9 do t[i] = s .. i end");
  equal(lua_pcall(limited, 0, 0, 0), LUA_ERRMEM);
  equal(take_stack(limited), "not enough memory");
  equal(run(limited, "collectgarbage() return #('x'):rep(500000)"), "500000");
  lua_pushcclosure(limited, [](lua_State* L) { return lua_newuserdata(L, 8 << 20), 0; }, 0);
  equal(lua_pcall(limited, 0, 0, 0), LUA_ERRMEM);
  lua_close(limited);
  equal(budget.used, 0);
}

CASE("the allocator may fail at any point") {
  bool has_finished = false;
  for (long grants = 0; !has_finished; grants += 1 + grants / 16) {
    Budget budget{.grants = grants};
    if (lua_State* limited = lua_newstate(Budget::allocate, &budget)) {
      lua_pushcfunction(limited, exercise);
      has_finished = lua_pcall(limited, 0, 1, 0) == LUA_OK;
      budget.grants = LONG_MAX;
      contains(take_stack(limited), has_finished ? std::to_string(repeats(500)) : "not enough memory");
      lua_close(limited);
    }
    equal(budget.used, 0);
  }
}

CASE("the allocator can be replaced by one that wraps it") {
  struct Wrapper {
    lua_Alloc inner;
    void* context;
    std::size_t largest;
  } wrapper{};
  wrapper.inner = lua_getallocf(L, &wrapper.context);
  const lua_Alloc allocate = [](void* context, void* block, std::size_t old_size, std::size_t new_size) {
    auto& self = *static_cast<Wrapper*>(context);
    self.largest = std::max(self.largest, new_size);
    return self.inner(self.context, block, old_size, new_size);
  };
  lua_setallocf(L, allocate, &wrapper);
  check(lua_getallocf(L, nullptr) == allocate);
  lua_newuserdata(L, 5'000'000);
  check(wrapper.largest >= 5'000'000);
  lua_setallocf(L, wrapper.inner, wrapper.context);
}

CASE("lua_gc controls the collector") {
  lua_gc(L, LUA_GCSTOP, 0);
  equal(lua_gc(L, LUA_GCISRUNNING, 0), 0);
  lua_newuserdata(L, 4 << 20);
  lua_pop(L, 1);
  check(lua_gc(L, LUA_GCCOUNT, 0) > 4096 && lua_gc(L, LUA_GCCOUNTB, 0) < 1024);
  lua_gc(L, LUA_GCCOLLECT, 0);
  check(lua_gc(L, LUA_GCCOUNT, 0) < 1024);
  lua_gc(L, LUA_GCRESTART, 0);
  equal(lua_gc(L, LUA_GCISRUNNING, 0), 1);
  equal(lua_gc(L, LUA_GCSTEP, 100'000), 1);
  equal(lua_gc(L, LUA_GCSETPAUSE, 160), 200);
  equal(lua_gc(L, LUA_GCSETPAUSE, 200), 160);
  equal(lua_gc(L, 99, 0), -1);
#if LUA_VERSION_NUM >= 504
  lua_gc(L, LUA_GCGEN, 0, 0);
  equal(lua_gc(L, LUA_GCINC, 0, 400, 0), LUA_GCGEN);
  equal(lua_gc(L, LUA_GCSETSTEPMUL, 100), 400);
#endif
}

CASE("garbage that only C code makes is collected") {
  for (int turn = 0; turn < repeats(4000); ++turn) {
    lua_newuserdata(L, 20'000);
    lua_pop(L, 1);
  }
  check(lua_gc(L, LUA_GCCOUNT, 0) < 20'000);
}

CASE("closing a state, by any thread, runs finalizers that may call Lua") {
  static std::string log;
  lua_State* closing = luaL_newstate();
  luaL_openlibs(closing);
  lua_register(closing, "finalize", [](lua_State* L) {
    log += run(L, "return coroutine.wrap(function() coroutine.yield(name) end)()") + run(lua_newthread(L), "return 1");
    return 0;
  });
  run(closing, "name = 'closed' kept = setmetatable({}, {__gc = finalize})");
  lua_close(lua_newthread(closing));
  equal(log, "closed1");
}

static std::jmp_buf out_of_panic;

CASE("the panic function gets an unprotected error, and may jump out") {
  static std::string message;
  const lua_CFunction panic = [](lua_State* L) -> int {
    message = lua_tostring(L, -1);
    std::longjmp(out_of_panic, 1);
  };
  check(lua_atpanic(L, panic) != nullptr && lua_atpanic(L, panic) == panic);
  luaL_loadstring(L, "error('nobody catches this', 0)");
  if (setjmp(out_of_panic) == 0) lua_call(L, 0, 0);
  equal(message, "nobody catches this");
  if (!is_perigee()) return;
  equal(run(L, "return debug.getinfo(2)"), "nil");
  if (setjmp(out_of_panic) == 0) luaL_error(L, "nor this");
  equal(message, "nor this");
}

CASE("the standard panic function reports the error and aborts") {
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
  check(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
  char line[100] = "";
  equal(std::fseek(errors, 0, SEEK_SET), 0);
  equal(std::fgets(line, sizeof line, errors), "PANIC: unprotected error in call to Lua API (fatal)\n");
  std::fclose(errors);
}

CASE("states run on several native threads at once") {
  std::string results[3];
  const auto work = [](std::string& result) {
    lua_State* own = luaL_newstate();
    luaL_openlibs(own);
    lua_pushinteger(own, repeats(2000));
    lua_setglobal(own, "turns");
    result =
        run_with(own, lua_error, "local n = 0 for i = 1, turns do n = n + select(2, pcall(f, {i}))[1] end return n");
    lua_close(own);
  };
  std::thread workers[3];
  for (int index = 0; index < 3; ++index) workers[index] = std::thread(work, std::ref(results[index]));
  for (std::thread& worker : workers) worker.join();
  for (const std::string& result : results) equal(result, std::to_string(repeats(2000) * (repeats(2000) + 1) / 2));
}

#if LUA_VERSION_NUM >= 504
CASE("warnings go to the host's function") {
  std::string log;
  const auto warn = [](void* context, const char* piece, int continues) {
    static_cast<std::string*>(context)->append(piece).append(continues != 0 ? "+" : ".");
  };
  lua_setwarnf(L, warn, &log);
  lua_warning(L, "from C", 0);
  run(L, "warn('a', 'b')");
  lua_setwarnf(L, nullptr, nullptr);
  lua_warning(L, "unheard", 0);
  equal(log, "from C.a+b.");
}
#else
CASE("an error in a finalizer has its own status") {
  luaL_loadstring(L,
                  "collectgarbage('stop') setmetatable({}, {__gc = function() error('late', 0) end}) collectgarbage()");
  equal(lua_pcall(L, 0, 0, 0), LUA_ERRGCMM);
  equal(stack_of(L), "error in __gc metamethod (late)");
}
#endif
