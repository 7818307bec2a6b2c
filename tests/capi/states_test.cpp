// Whole states: the collector, panics, warnings and closing.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csetjmp>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "tests/capi/harness.h"

using namespace api_test;

CASE("the library knows its version") {
#if LUA_VERSION_NUM >= 505
  check(lua_version(L) == 505);
#elif LUA_VERSION_NUM == 504
  check(lua_version(L) == 504 && lua_setcstacklimit(L, 1000) == 200);
#else
  check(*lua_version(L) == 503 && lua_version(nullptr) == lua_version(L));
#endif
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
  equal(lua_gc(L, 99, 0), -1);
#if LUA_VERSION_NUM >= 505
  equal(lua_gc(L, LUA_GCSTEP, std::size_t{1} << 33), 1);
  equal(lua_gc(L, LUA_GCPARAM, LUA_GCPPAUSE, 200), 250);
  equal(lua_gc(L, LUA_GCPARAM, LUA_GCPPAUSE, -1), 200);
  equal(lua_gc(L, LUA_GCGEN), LUA_GCINC);
  equal(lua_gc(L, LUA_GCINC), LUA_GCGEN);
#else
  equal(lua_gc(L, LUA_GCSTEP, 100'000), 1);
  equal(lua_gc(L, LUA_GCSETPAUSE, 160), 200);
  equal(lua_gc(L, LUA_GCSETPAUSE, 200), 160);
#endif
#if LUA_VERSION_NUM == 504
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
