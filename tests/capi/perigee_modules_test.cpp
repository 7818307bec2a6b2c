// Perigee's own modules in a host. Stock Lua has none, so these cases are a program of their own.
#include <dirent.h>
#include <perigee.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <string>

#include "tests/capi/budget.h"
#include "tests/capi/harness.h"

namespace api_test {
namespace {

int count_descriptors() {
  DIR* folder = opendir("/proc/self/fd");
  int count = 0;
  while (readdir(folder) != nullptr) ++count;
  closedir(folder);
  return count;
}

bool has_no_child() { return waitpid(-1, nullptr, WNOHANG) < 0 && errno == ECHILD; }

void open_as_global(lua_State* L, const char* name, lua_CFunction open) {
  lua_pushcfunction(L, open);
  lua_call(L, 0, 1);
  lua_setglobal(L, name);
}

CASE("a host's state has none of the modules until it asks") {
  contains(run(L, "package.path, package.cpath = '', '' require 'perigee.fs'"), "module 'perigee.fs' not found");
  const char* count_preloaded = "local count = 0 for _ in pairs(package.preload) do count = count + 1 end return count";
  const std::string preloaded = run(L, count_preloaded);
  luaL_offerperigee(L);
  equal(run(L, "return require 'perigee.fs'.join('a', 'b')"), "a/b");
  equal(run(L, count_preloaded), preloaded);
  equal(run(L, "return require 'perigee.fs'.script_folder()"), "nil the running code is not from a script file 2");
}

CASE("a host can open one module alone") {
  open_as_global(L, "json", luaopen_perigee_json);
  equal(run(L, "package.path, package.cpath = '', '' return json.encode {1}, (pcall(require, 'perigee.process'))"),
        "[1] false");
  open_as_global(L, "fs", luaopen_perigee_fs);
  open_as_global(L, "process", luaopen_perigee_process);
  open_as_global(L, "time", luaopen_perigee_time);
  equal(run(L, "return fs.is_folder '/', process.run {'echo', 'x'}.code, time.format(0)"),
        "true 0 1970-01-01T00:00:00Z");
}

CASE("asking for the modules does not give the FFI, which has an opener of its own") {
  luaL_offerperigee(L);
  contains(run(L, "package.path, package.cpath = '', '' require 'perigee.ffi'"), "module 'perigee.ffi' not found");
  open_as_global(L, "ffi", luaopen_perigee_ffi);
  equal(run(L, "ffi.cdef 'int abs(int);' return ffi.C.abs(-3)"), "3");
}

struct Tally {
  ~Tally() { ++count; }
  int& count;
};

int call_with_tally(int (*callback)(int), int* destructions) {
  const Tally tally{*destructions};
  return callback(1);
}

CASE("a host calls a callback by itself, and an error in one unwinds the C++ frames that it crosses") {
  open_as_global(L, "ffi", luaopen_perigee_ffi);
  int (*callback)(int) = nullptr;
  lua_pushlightuserdata(L, static_cast<void*>(&callback));
  lua_setglobal(L, "slot");
  run(L, "ffi.cast('int (**)(int)', slot)[0] = function(n) return n * 2 end");
  check(callback(21) == 42 && lua_gettop(L) == 0);

  lua_pushlightuserdata(L, reinterpret_cast<void*>(call_with_tally));
  lua_setglobal(L, "caller");
  equal(run(L, R"lua(
    local count, call = ffi.new "int[1]", ffi.cast("int (*)(int (*)(int), int *)", caller)
    return select(2, pcall(call, function() error("stop", 0) end, count)), count[0])lua"),
        "stop 1");
}

CASE("lack of memory at any allocation of the FFI leaks nothing, and leaves it usable") {
  const char* source = R"lua(
    local ffi = open_ffi()
    ffi.cdef "int snprintf(char *, size_t, const char *, ...); void qsort(void *, size_t, size_t, void *);"
    local pair = ffi.metatype(ffi.typeof("struct { union { int $; }; char text[40]; }", "n"), { __gc = type })
    local pairs = ffi.gc(ffi.new(ffi.typeof("$[?]", pair), 2, { { n = 2 }, pair(1, "first") }), type)
    local pointer = ffi.typeof("$ *", pair)
    local order = ffi.cast(ffi.typeof("int (*)($, $)", pointer, pointer), function(a, b) return a.n - b.n end)
    ffi.load("libc.so.6").qsort(pairs, 2, ffi.sizeof(pair), order)
    ffi.C.snprintf(pairs[1].text, 40, "%s %g", pairs[0].text, 0.5)
    return ffi.string(pairs[1].text))lua";
  for (long grants = 0;; ++grants) {
    Budget budget;
    lua_State* state = new_state(Budget::allocate, &budget);
    luaL_openlibs(state);
    lua_register(state, "open_ffi", luaopen_perigee_ffi);
    luaL_loadstring(state, source);
    budget.grants = grants;
    const int status = lua_pcall(state, 0, 0, 0);
    budget.grants = LONG_MAX;
    lua_settop(state, 0);
    equal(run(state, source), "first 0.5");
    lua_close(state);
    check(budget.used == 0);
    if (status != LUA_ERRMEM) {
      check(status == 0 && grants > 20);
      break;
    }
  }
}

CASE("closing a state stops its children and removes its temporary folders") {
  lua_State* state = luaL_newstate();
  luaL_openlibs(state);
  luaL_offerperigee(state);
  const std::string path = run(state, R"(
    local process = require "perigee.process"
    local function start() process.start { "sleep", "1000" } end
    late = newproxy and newproxy(true) or setmetatable({}, { __gc = start })
    getmetatable(late).__gc = start
    child = process.start { "sleep", "1000" }
    getmetatable(child).__gc = nil
    return require "perigee.fs".temporary_folder().path)");
  check(access(path.c_str(), F_OK) == 0 && !has_no_child());
  lua_close(state);
  check(access(path.c_str(), F_OK) != 0 && has_no_child());
}

CASE("lack of memory at any allocation leaks no descriptor, child, folder or byte") {
  const char* source = R"(
    local fs, json, process = require "perigee.fs", require "perigee.json", require "perigee.process"
    root = fs.temporary_folder().path
    local text = json.encode({ list = { 1, ("a\n"):rep(500) }, b = {} }, { sort_keys = true })
    assert(fs.make_folder(root .. "/a/b") and fs.write(root .. "/a/b/c", text) and fs.copy(root .. "/a", root .. "/d"))
    local count = #fs.glob("**", root)
    for _ in fs.walk(root) do count = count + 1 end
    local child = process.start { "cat" }
    child.stdin:write(fs.read(root .. "/d/b/c"), "\n")
    local echo = process.run { "cat", stdin = child.stdout:read(), env = { A = "b" } }.stdout
    return count, #json.decode(echo).list[2])";
  const int descriptors = count_descriptors();
  for (long grants = 0;; ++grants) {
    Budget budget;
    lua_State* state = new_state(Budget::allocate, &budget);
    luaL_openlibs(state);
    luaL_offerperigee(state);
    luaL_loadstring(state, source);
    budget.grants = grants;
    const int status = lua_pcall(state, 0, LUA_MULTRET, 0);
    budget.grants = LONG_MAX;
    const std::string results = take_stack(state);
    const std::string root = run(state, "return root or '/no/such/folder'");
    run(state, "collectgarbage() collectgarbage()");
    check(count_descriptors() == descriptors && has_no_child());
    lua_close(state);
    check(budget.used == 0 && access(root.c_str(), F_OK) != 0);
    if (status != LUA_ERRMEM) {
      equal(results, "12 1000");
      check(grants > 20);
      break;
    }
  }
}

}  // namespace
}  // namespace api_test
