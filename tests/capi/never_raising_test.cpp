// The functions that the manual marks as never raising an error, in a state that has no memory left. They run outside
// any protected call, so an error would be a panic, which ends the process.
#include <cstdio>

#include "tests/capi/budget.h"
#include "tests/capi/harness.h"

using namespace api_test;

namespace {

int name_the_panic(lua_State* L) {
  std::printf("Bail out! An error was raised: %s\n", lua_tostring(L, -1));
  std::fflush(stdout);
  return 0;
}

// A state whose allocator can be made to refuse everything.
class Starved {
 public:
  Starved() : L(new_state(Budget::allocate, &budget_)) {
    lua_atpanic(L, name_the_panic);
    luaL_openlibs(L);
    push_results(L, R"(
      local kept, count, rep, pack, pcall = table.pack(table.unpack({}, 1, 20000)), 0, string.rep, string.pack, pcall
      local function keep(make, size) while true do count = count + 1 kept[count] = make(size) end end
      local function text(size) return pack("i2", count) .. rep("x", size) end
      local function closure() return function() return count end end
      local function use_up()
        for size = 1800, 0, -16 do pcall(keep, text, size) end
        pcall(keep, closure)
      end
      return use_up)");
    user_ = luaL_ref(L, LUA_REGISTRYINDEX);
  }
  Starved(const Starved&) = delete;
  Starved& operator=(const Starved&) = delete;
  ~Starved() {
    lua_close(L);
    equal(budget_.used, 0);
  }

  // It also uses up the free cells of every size.
  void refuse() {
    for (int round = 0; round < 3; ++round) {
      budget_.grants = round == 0 ? 50 : 0;  // the first gives the call its stack
      lua_rawgeti(L, LUA_REGISTRYINDEX, user_);
      if (lua_pcall(L, 0, 0, 0) != LUA_OK) lua_pop(L, 1);
    }
  }
  void relent() { budget_.grants = LONG_MAX; }

 private:
  Budget budget_;
  int user_ = 0;

 public:
  lua_State* const L;
};

template <int number>
int give_number(lua_State* L) {
  lua_pushinteger(L, number);
  return 1;
}

int push_integers(lua_State* L, int count) {
  for (int number = 1; number <= count; ++number) lua_pushinteger(L, number);
  return static_cast<int>(lua_tointeger(L, -1));
}

}  // namespace

CASE("without memory, values can be pushed, read, compared and moved") {
  Starved state;
  L = state.L;
  push_results(L, "local s = ('x'):rep(300) s = s .. 1 s = s .. 2 return '0x10', s, s:sub(1, -1), (' '):rep(300) .. 7");
  state.refuse();
  lua_pushnil(L);
  lua_pushboolean(L, 1);
  lua_pushnumber(L, 2.5);
  lua_pushlightuserdata(L, L);
  equal(lua_pushthread(L), 1);
  equal(lua_stringtonumber(L, "12"), 3);
  lua_pushglobaltable(L);
  check(lua_isnumber(L, 1) && lua_tointeger(L, 1) == 16 && lua_tonumber(L, 4) == 7 && lua_rawequal(L, 2, 3));
  check(lua_isstring(L, 7) && lua_isinteger(L, 10) && lua_isuserdata(L, 8) && !lua_iscfunction(L, 11));
  check(lua_toboolean(L, 6) && lua_touserdata(L, 8) == L && lua_tothread(L, 9) == L && lua_topointer(L, 11) != nullptr);
  check(lua_rawlen(L, 2) == 302 && lua_absindex(L, -1) == 11 && lua_type(L, 5) == LUA_TNIL);
  lua_pushvalue(L, 7);
  lua_replace(L, 1);
  lua_copy(L, 10, 2);
  lua_rotate(L, 3, 2);
  lua_insert(L, 3);
  lua_remove(L, 4);
  lua_settop(L, 4);
  lua_settop(L, 5);
  state.relent();
  equal(stack_of(L), "2.5 12 thread table nil");
}

CASE("without memory, C functions can be pushed and found again") {
  Starved state;
  L = state.L;
  lua_getglobal(L, "print");
  state.refuse();
  for (const lua_CFunction function : {give_number<1>, give_number<2>, give_number<3>, lua_tocfunction(L, 1)}) {
    lua_pushcfunction(L, function);
    lua_pushcfunction(L, function);
    check(lua_rawequal(L, -1, -2) && lua_tocfunction(L, -1) == function);
    lua_pop(L, 1);
  }
  check(lua_rawequal(L, 1, -1));
  lua_pop(L, 1);
  equal(lua_pcall(L, 0, 1, 0), LUA_OK);
  equal(lua_tointeger(L, -1), 3);
}

CASE("without memory, tables, metatables, user values and references can be used raw") {
  Starved state;
  L = state.L;
  push_results(L, R"(
    local hot = { x = 1, 'a', nil, 'c' }
    local function use() local n = 0 for _ = 1, 20000 do n = n + hot.x end end
    use()
    return hot, { __gc = function() end }, 'x')");
  lua_newuserdata(L, 1);
  lua_pushvalue(L, 3);
  const int reference = luaL_ref(L, LUA_REGISTRYINDEX);
  state.refuse();
  for (const int index : {1, 3, 4}) {
    lua_pushvalue(L, 2);
    lua_setmetatable(L, index);
    check(lua_getmetatable(L, index) == 1 && lua_rawequal(L, -1, 2));
  }
  lua_setuservalue(L, 4);
  equal(lua_getuservalue(L, 4), LUA_TTABLE);
  lua_pushvalue(L, 3);
  check(lua_rawget(L, 1) == LUA_TNUMBER && lua_rawgeti(L, 1, 3) == LUA_TSTRING && lua_rawgetp(L, 1, L) == LUA_TNIL);
  equal(lua_rawlen(L, 1), lua55 ? 1 : 3);
  if (!lua54 && !is_perigee()) return;  // stock 5.3 makes the head of its free list here
  luaL_unref(L, LUA_REGISTRYINDEX, reference);
  check(lua_rawgeti(L, LUA_REGISTRYINDEX, reference) != LUA_TSTRING);
}

CASE("without memory, calls and loading give a status") {
  Starved state;
  L = state.L;
  push_results(L, "return function() return ('x'):rep(5000) end, function() return 7 end, debug.traceback");
  lua_State* thread = lua_newthread(L);
  state.refuse();
  for (const int handler : {0, 3}) {
    lua_pushvalue(L, 1);
    equal(lua_pcall(L, 0, 0, handler), LUA_ERRMEM);
  }
  equal(luaL_loadstring(L, "return 1"), LUA_ERRMEM);
  equal(luaL_loadbuffer(L, "(", 1, "=faulty"), LUA_ERRMEM);
  const lua_Reader endless = [](lua_State*, void*, std::size_t* size) { return *size = 8, "x = {}; "; };
  equal(lua_load(L, endless, nullptr, "=endless", nullptr), LUA_ERRMEM);
  equal(lua_checkstack(L, 100'000), 0);

  lua_pushvalue(L, 1);
  lua_xmove(L, thread, 1);
  int results = 0;
  equal(resume(thread, L, 0, results), LUA_ERRMEM);
  check(lua_status(thread) == LUA_ERRMEM && lua_isyieldable(L) == 0);
#if LUA_VERSION_NUM >= 504
  equal(lua_resetthread(thread), LUA_ERRMEM);
  lua_warning(L, "unheard", 0);
#endif

  lua_pushvalue(L, 2);
  std::size_t size = 0;
  const lua_Writer count = [](lua_State*, const void*, std::size_t piece, void* total) {
    *static_cast<std::size_t*>(total) += piece;
    return 0;
  };
  check(lua_dump(L, count, &size, 0) == 0 && size > 40);
  state.relent();
  equal(lua_pcall(L, 0, 1, 0), LUA_OK);
  equal(lua_tointeger(L, -1), 7);
}

CASE("without memory, the collector can be steered and runs what finalizers it can") {
  Starved state;
  L = state.L;
  push_results(L, "kept = {} for i = 1, 50 do kept[i] = setmetatable({}, { __gc = function() done = true end }) end");
  push_results(L, "getmetatable(kept[1]).__gc() done = false return kept");  // a function's first call allocates
  state.refuse();
  for (int key = 1; key <= 50; ++key) {
    lua_pushnil(L);
    lua_rawseti(L, 1, key);
  }
  for (const int request : {LUA_GCSTOP, LUA_GCRESTART, LUA_GCSTEP, LUA_GCCOUNT}) {
    check(lua_gc(L, request, 200L) >= 0);
  }
#if LUA_VERSION_NUM >= 505
  check(lua_gc(L, LUA_GCPARAM, LUA_GCPPAUSE, 200) >= 0);
#else
  check(lua_gc(L, LUA_GCSETPAUSE, 200) >= 0 && lua_gc(L, LUA_GCSETSTEPMUL, 200) >= 0);
#endif
#if LUA_VERSION_NUM >= 504
  equal(lua_gc(L, LUA_GCGEN, 0, 0), LUA_GCINC);
  equal(lua_gc(L, LUA_GCINC, 0, 0, 0), LUA_GCGEN);
#endif
  equal(lua_gc(L, LUA_GCCOLLECT, 0), 0);
  state.relent();
  equal(run(L, "collectgarbage() return done"), "true");
}

CASE("without memory, calls and closures can be inspected and changed") {
  Starved state;
  L = state.L;
  push_results(L, "local a, b = 1, 2 return function() return a end, function() return b end");
  lua_State* thread = lua_newthread(L);
  luaL_loadstring(thread,
                  "local n = 0 for i = 1, 20001 do n = n + 1 if i == 20000 then coroutine.yield() end end return n");
  int results = 0;
  equal(resume(thread, L, 0, results), LUA_YIELD);
  state.refuse();
  lua_Debug call;
  equal(lua_getstack(thread, 1, &call), 1);
  equal(lua_getlocal(thread, &call, 1), "n");
  lua_pushinteger(thread, lua_tointeger(thread, -1) * 2);
  equal(lua_setlocal(thread, &call, 1), "n");
  lua_pop(thread, 1);

  lua_pushinteger(L, 5);
  equal(lua_setupvalue(L, 2, 1), "b");
  lua_upvaluejoin(L, 1, 1, 2, 1);
  check(lua_upvalueid(L, 1, 1) == lua_upvalueid(L, 2, 1));
  equal(lua_getupvalue(L, 1, 1), "a");
  equal(lua_tointeger(L, -1), 5);

  const lua_Hook hook = [](lua_State*, lua_Debug*) {};
  lua_sethook(L, hook, LUA_MASKLINE | LUA_MASKCOUNT, 9);
  check(lua_gethook(L) == hook && lua_gethookmask(L) == (LUA_MASKLINE | LUA_MASKCOUNT) && lua_gethookcount(L) == 9);
  state.relent();
  equal(resume(thread, L, 0, results), LUA_OK);
  equal(lua_tointeger(thread, -1), 40001);
}

CASE("the room that lua_checkstack has made outlasts collections") {
  Starved state;
  L = state.L;
  lua_State* thread = lua_newthread(L);
  check(lua_checkstack(L, 5000) != 0 && lua_checkstack(thread, 3000) != 0);
  for (int turn = 0; turn < 3; ++turn) lua_gc(L, LUA_GCCOLLECT, 0);
  state.refuse();
  equal(push_integers(L, 5000), 5000);
  lua_xmove(L, thread, 3000);
  equal(lua_gettop(thread), 3000);
}

CASE("a C function keeps its room while Lua code that it calls collects") {
  static Starved* current;
  Starved state;
  current = &state;
  lua_pushcfunction(state.L, [](lua_State* L) {
    luaL_checkstack(L, 5000, nullptr);
    run(L, "collectgarbage() collectgarbage()");
    current->refuse();
    push_integers(L, 5000);
    return 1;
  });
  equal(lua_pcall(state.L, 0, 1, 0), LUA_OK);
  equal(lua_tointeger(state.L, -1), 5000);
}

CASE("every thread has room for LUA_MINSTACK values, however it was made") {
  Starved state;
  L = state.L;
  push_results(L,
               "local t = coroutine.create(function() coroutine.yield() end) coroutine.resume(t) "
               "return coroutine.create(print), t");
  lua_newthread(L);
  lua_State* threads[] = {lua_tothread(L, 1), lua_tothread(L, 2), lua_tothread(L, 3)};
  lua_gc(L, LUA_GCCOLLECT, 0);
  state.refuse();
  for (lua_State* thread : threads) equal(push_integers(thread, LUA_MINSTACK - 1), LUA_MINSTACK - 1);
}
