// Runs the cases that have the first argument in their names, or all of them, and prints the results as TAP.
#include "tests/capi/harness.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

namespace api_test {
namespace {

struct Registered {
  const char* sentence;
  void (*body)(lua_State* L);
  bool runs_on_luajit;
};

std::vector<Registered>& cases() {
  static std::vector<Registered> all;
  return all;
}

int check_count = 0;
bool has_failed = false;

void record(bool has_passed, const std::string& detail, Place place) {
  ++check_count;
  if (has_passed) return;
  has_failed = true;
  std::printf("# %s:%u: %s\n", place.file_name(), place.line(), detail.c_str());
}

std::string show(lua_State* L, int index) {
  if (lua_isboolean(L, index)) return lua_toboolean(L, index) != 0 ? "true" : "false";
  if (lua_isstring(L, index) == 0) return luaL_typename(L, index);
  luaL_checkstack(L, 1, nullptr);
  lua_pushvalue(L, index);
  std::size_t length = 0;
  const char* text = lua_tolstring(L, -1, &length);
  std::string result(text, length);
  lua_pop(L, 1);
  return result;
}

int load_and_call(lua_State* L, const char* source) {
  const int status = luaL_loadbuffer(L, source, std::strlen(source), "=test");
  return status != LUA_OK ? status : lua_pcall(L, 0, LUA_MULTRET, 0);
}

bool passes(const Registered& each) {
  check_count = 0;
  has_failed = false;
  lua_State* L = luaL_newstate();
  luaL_openlibs(L);
  each.body(L);
  lua_close(L);
  return !has_failed && check_count > 0;
}

}  // namespace

#ifdef LUAJIT_VERSION
// LuaJIT has no lua_ident, but its chunks have a signature of their own.
bool is_perigee() {
  static const bool answer = [] {
    lua_State* L = luaL_newstate();
    luaL_openlibs(L);
    const std::string signature = run(L, "return string.dump(function() end):sub(2, 3)");
    lua_close(L);
    return signature != "LJ";
  }();
  return answer;
}
#else
bool is_perigee() { return std::strstr(lua_ident, "Perigee") != nullptr; }
#endif

lua_State* new_state(lua_Alloc allocate, void* context) {
#if LUA_VERSION_NUM >= 505
  return lua_newstate(allocate, context, luaL_makeseed(nullptr));
#else
  return lua_newstate(allocate, context);
#endif
}

int repeats(int usual) { return std::getenv("PERIGEE_STRESS") != nullptr ? usual / 50 : usual; }

Case::Case(const char* sentence, void (*body)(lua_State* L), bool runs_on_luajit) noexcept {
  cases().push_back({sentence, body, runs_on_luajit});
}

void check(bool condition, Place place) { record(condition, "the check failed", place); }

void equal(long long actual, long long expected, Place place) {
  equal(std::to_string(actual), std::to_string(expected), place);
}

void equal(const std::string& actual, const std::string& expected, Place place) {
  record(actual == expected, "got '" + actual + "', expected '" + expected + "'", place);
}

void equal(const char* actual, const char* expected, Place place) {
  if (actual == nullptr) return record(false, std::string("got null, expected ") + expected, place);
  equal(std::string(actual), std::string(expected), place);
}

void contains(const std::string& actual, const std::string& part, Place place) {
  record(actual.find(part) != std::string::npos, "'" + actual + "' lacks '" + part + "'", place);
}

std::string stack_of(lua_State* L, int first) {
  std::string text;
  for (int index = first; index <= lua_gettop(L); ++index) text += (index > first ? " " : "") + show(L, index);
  return text;
}

std::string take_stack(lua_State* L) {
  std::string text = stack_of(L);
  lua_settop(L, 0);
  return text;
}

std::string run(lua_State* L, const char* source) {
  const int top = lua_gettop(L);
  std::string text = load_and_call(L, source) == LUA_OK ? "" : "error: ";
  text += stack_of(L, top + 1);
  lua_settop(L, top);
  return text;
}

void push_results(lua_State* L, const char* source) {
  if (load_and_call(L, source) != LUA_OK) record(false, show(L, -1), Place::current());
}

std::string run_with(lua_State* L, lua_CFunction function, const char* source) {
  lua_register(L, "f", function);
  return run(L, source);
}

int resume(lua_State* thread, [[maybe_unused]] lua_State* from, int arguments, int& results) {
#if LUA_VERSION_NUM >= 504
  return lua_resume(thread, from, arguments, &results);
#else
#if LUA_VERSION_NUM >= 502
  const int status = lua_resume(thread, from, arguments);
#else
#ifndef LUAJIT_VERSION
  if (from != nullptr) lua_setlevel(from, thread);
#endif
  const int status = lua_resume(thread, arguments);
#endif
  results = lua_gettop(thread);
  return status;
#endif
}

}  // namespace api_test

int main(int argc, char** argv) {
  const char* expected = std::getenv("EXPECTED_LIBRARY");
  if (expected != nullptr && api_test::is_perigee() != (std::strcmp(expected, "perigee") == 0)) {
    std::printf("Bail out! The library is not %s\n", expected);
    return EXIT_FAILURE;
  }
  int number = 0;
  int status = EXIT_SUCCESS;
  for (const auto& each : api_test::cases()) {
    if (argc > 1 && std::strstr(each.sentence, argv[1]) == nullptr) continue;
    if (api_test::luajit && !each.runs_on_luajit && !api_test::is_perigee()) continue;
    const bool has_passed = api_test::passes(each);
    std::printf("%s %d - %s\n", has_passed ? "ok" : "not ok", ++number, each.sentence);
    std::fflush(stdout);
    if (!has_passed) status = EXIT_FAILURE;
  }
  std::printf("1..%d\n", number);
  return status;
}
