// States under a host's allocator, and what they cost the process.
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <vector>

#include "tests/capi/budget.h"
#include "tests/capi/harness.h"

using namespace api_test;

namespace {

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

int run_one_line(lua_State* L) {
  luaL_openlibs(L);
  luaL_loadstring(L,
                  "local t = {} for i = 1, 20 do t[i] = ('%d'):format(i) end return (table.concat(t):gsub('1', ''))");
  lua_call(L, 0, 1);
  return 1;
}

void* allocate_plainly(void* /*context*/, void* block, std::size_t /*old_size*/, std::size_t new_size) {
  if (new_size != 0) return std::realloc(block, new_size);
  std::free(block);
  return nullptr;
}

// For an allocator that starts to count now.
Budget budget_for(lua_State* L, std::size_t room) {
  const std::size_t counted = lua_gc(L, LUA_GCCOUNT, 0) * std::size_t{1024} + lua_gc(L, LUA_GCCOUNTB, 0);
  return {.limit = counted + room, .used = counted};
}

void fill(lua_State* L) {
  luaL_openlibs(L);
  lua_pushinteger(L, repeats(200'000));
  lua_setglobal(L, "size");
  equal(run(L, "startup = {} for i = 1, size do startup[i] = { i % 400 == 2 and ('x'):rep(2000) } end"), "");
}

// It leaves a survivor on every page.
constexpr const char* thin_out =
    "for i = 1, size do if i % 50 ~= 1 then startup[i] = false end end collectgarbage() collectgarbage()";

[[maybe_unused]] long resident_kilobytes() {
  mallopt(M_PERTURB, 0);  // the test runner has malloc fill every block
  long pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * (sysconf(_SC_PAGESIZE) / 1024);
}

[[maybe_unused]] bool has_huge_page_advice() {
  std::ifstream mappings("/proc/self/smaps");
  for (std::string line; std::getline(mappings, line);) {
    if (line.starts_with("VmFlags:") && line.find(" hg") != std::string::npos) return true;
  }
  return false;
}

}  // namespace

CASE("a state stays within its allocator's limit, recovers, and gives everything back") {
  Budget budget{.limit = 4 << 20};
  lua_State* limited = new_state(Budget::allocate, &budget);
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

CASE_BEYOND_LUAJIT("the allocator may fail at any point") {
  bool has_finished = false;
  for (long grants = 0; !has_finished; grants += 1 + grants / 16) {
    Budget budget{.grants = grants};
    if (lua_State* limited = new_state(Budget::allocate, &budget)) {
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

CASE_BEYOND_LUAJIT("an allocator that comes later hears of what is freed, and of no more than the state counted") {
  for (lua_State* late : {luaL_newstate(), new_state(allocate_plainly, nullptr)}) {
    fill(late);
    Budget budget = budget_for(late, 1 << 20);
    const std::size_t counted = budget.used;
    lua_setallocf(late, Budget::allocate, &budget);
    equal(run(late, thin_out), "");
    check(budget.used < counted / 4 + (100 << 10));
    equal(run(late, "local t = {} for i = 1, size / 2 do t[i] = { i } end return #t == math.floor(size / 2)"), "true");
    lua_close(late);
    equal(budget.used, 0);
  }
}

CASE_BEYOND_LUAJIT("an allocator that comes later is asked for the gaps between the earlier objects") {
  lua_State* late = luaL_newstate();
  fill(late);
  equal(run(late, thin_out), "");
  Budget budget = budget_for(late, 64 << 10);
  lua_setallocf(late, Budget::allocate, &budget);
  equal(run(late, "return pcall(function() while true do chain = { chain } end end)"), "false not enough memory");
  check(budget_for(late, 0).used < budget.limit + (16 << 10));
  lua_close(late);
  equal(budget.used, 0);
}

CASE_BEYOND_LUAJIT("an allocator that is set for the second time counts anew") {
  lua_State* late = luaL_newstate();
  void* context = nullptr;
  const lua_Alloc first = lua_getallocf(late, &context);
  Budget budget = budget_for(late, 1 << 30);
  lua_setallocf(late, Budget::allocate, &budget);
  fill(late);
  lua_setallocf(late, first, context);
  budget = budget_for(late, 1 << 30);
  lua_setallocf(late, Budget::allocate, &budget);
  lua_close(late);
  equal(budget.used, 0);
}

CASE("a weak cache gives way to a host's limit") {
  // Stock Lua 5.1 does not collect when memory runs out.
  Budget budget{.limit = std::size_t{600} << (lua52 || is_perigee() ? 10 : 12)};
  lua_State* limited = new_state(Budget::allocate, &budget);
  luaL_openlibs(limited);
  // Stock Lua 5.2 does not either, once its collector is stopped.
  if (LUA_VERSION_NUM >= 503 || is_perigee()) lua_gc(limited, LUA_GCSTOP, 0);
  equal(run(limited, R"(
    local cache, data = setmetatable({}, { __mode = "v" }), ("x"):rep(150000)
    for i = 1, 40 do cache[i] = { data:sub(i, 40000) } end
    return #data)"),
        "150000");
  lua_close(limited);
}

CASE_BEYOND_LUAJIT("an allocator that is set and put back around each call loses no item and no memory") {
  const lua_Alloc copy = [](void*, void* block, std::size_t old_size, std::size_t new_size) {
    void* fresh = new_size != 0 ? std::calloc(new_size, 1) : nullptr;
    if (fresh != nullptr && block != nullptr) std::memcpy(fresh, block, std::min(old_size, new_size));
    std::free(block);
    return fresh;
  };
  lua_State* shared = luaL_newstate();
  luaL_openlibs(shared);
  void* context = nullptr;
  const lua_Alloc first = lua_getallocf(shared, &context);
  equal(run(shared, "list, regions = {}, {} for i = 1, 4096 do list[i] = { i } end"), "");
  for (int round = 0; round < repeats(300); ++round) {
    lua_setallocf(shared, copy, nullptr);
    equal(run(shared, "list[#list + 1] = { #list + 1 }"), "");
    lua_setallocf(shared, first, context);
    equal(run(shared, "for i = 1, 200 do list[#list + 1] = { #list + 1 } end"), "");
  }
  // The megabytes of address space over which the items are spread.
  equal(run(shared, R"(
    local count = 0
    for i = 1, #list do
      assert(list[i][1] == i)
      local region = math.floor(tonumber(tostring(list[i]):match("0x%x+")) / 2 ^ 20)
      count, regions[region] = count + (regions[region] and 0 or 1), true
    end
    return count < 60)"),
        "true");
  lua_close(shared);
}

CASE("a script that has run out of a large budget can make a list again") {
  Budget budget{.limit = 2000 << 10};
  lua_State* limited = new_state(Budget::allocate, &budget);
  luaL_openlibs(limited);
  equal(run(limited, R"(
    local kept = {}
    pcall(function() local all for i = 1, 1e9 do all = { all } if i % 100 == 0 then kept = { kept } end end end)
    collectgarbage()
    local list = {} for i = 1, 2000 do list[i] = i end
    return #list)"),
        "2000");
  lua_close(limited);
}

CASE("scripts that keep nothing run within any budget from 88 KB on, or a page more with LuaJIT's libraries") {
  for (const char* body :
       {"local t = { id = i, name = 'user' .. i, tags = { i, i }, pad = ('x'):rep(i % 300) }",
        "for j = 1, 20 do local s = tostring(i * 20 + j) end",
        "local t = {} for j = 1, i % 200 do t[j] = tostring(j) end (loadstring or load)('return ' .. i)()",
        "coroutine.wrap(function() return ('ab '):rep(i % 600):gsub('%a+', string.upper) end)()"}) {
    for (std::size_t kilobytes = luajit ? 96 : 88; kilobytes <= 136; kilobytes += 4) {
      // Stock Lua 5.1 does not collect when memory runs out.
      Budget budget{.limit = kilobytes << (lua52 || is_perigee() ? 10 : 12)};
      lua_State* small = new_state(Budget::allocate, &budget);
      luaL_openlibs(small);
      equal(run(small, ("for i = 1, " + std::to_string(repeats(1200)) + " do " + body + " end").c_str()), "");
      lua_close(small);
    }
  }
}

CASE("a state opens its libraries and runs a line within 52 KB, or 68 with those of LuaJIT") {
  Budget budget{.limit = (luajit ? 68 : 52) << 10};
  lua_State* small = new_state(Budget::allocate, &budget);
  check(small != nullptr);
  if (small == nullptr) return;
  lua_pushcfunction(small, run_one_line);
  equal(lua_pcall(small, 0, 1, 0), LUA_OK);
  equal(take_stack(small), "2345678902345678920");
  lua_close(small);
}

// Sanitizers have an allocator of their own, with much memory around each block.
#ifndef PERIGEE_SANITIZED
CASE("a thousand states with their libraries take less than 70 MB, 74 before 5.4, and 85 in LuaJIT") {
  const long before = resident_kilobytes();
  std::vector<lua_State*> states(1000);
  for (lua_State*& each : states) run_one_line(each = luaL_newstate());
  const long megabytes = luajit ? 82 : lua54 ? 67 : 71;  // the rest is for the program
  check(resident_kilobytes() - before < megabytes << 10);
  std::ranges::for_each(states, lua_close);
}

CASE("large userdata cost only the pages that are touched") {
  const long before = resident_kilobytes();
  for (int turn = 0; turn < 20; ++turn) {
    auto* bytes = static_cast<char*>(lua_newuserdata(L, 40 << 20));
    bytes[0] = bytes[20 << 20] = 1;
  }
  check(!has_huge_page_advice());
  std::string setting;
  std::getline(std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled"), setting);
  if (!setting.starts_with("[always]")) check(resident_kilobytes() - before < 4 << 10);
}

CASE("a state leaves no advice about huge pages on the host's memory") {
  lua_State* large = luaL_newstate();
  luaL_openlibs(large);
  equal(run(large, "t = {} for i = 1, 400000 do t[i] = 's' .. i end return #table.concat(t)"), "2688895");
  lua_close(large);
  check(!has_huge_page_advice());
}
#endif
