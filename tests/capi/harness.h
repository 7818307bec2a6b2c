// Tests of the C API. They use nothing but the public headers, so the same program also runs on stock Lua's library.
// GoogleTest is left out because each file is compiled for every dialect, and because errors jump across test code.
#pragma once

#define LUA_COMPAT_MODULE  // luaL_register, in 5.2
#include <lua.hpp>
#include <source_location>
#include <string>

#ifndef LUA_OK
#define LUA_OK 0
#endif

namespace api_test {

#ifdef LUAJIT_VERSION
inline constexpr bool luajit = true;
#else
inline constexpr bool luajit = false;
#endif
inline constexpr bool lua52 = LUA_VERSION_NUM >= 502;
inline constexpr bool lua54 = LUA_VERSION_NUM >= 504;
inline constexpr bool lua55 = LUA_VERSION_NUM >= 505;

// Whether the library that this process has loaded is ours.
bool is_perigee();

// How often to repeat something: much less often when every safe point collects or moves the stack.
int repeats(int usual);

// Registers a case. Its body gets a new state with the standard libraries, and fails if it checks nothing.
struct Case {
  Case(const char* sentence, void (*body)(lua_State* L), bool runs_on_luajit) noexcept;
};

#define PASTE_AGAIN(left, right) left##right
#define PASTE(left, right) PASTE_AGAIN(left, right)
#define NAMED_CASE(name, sentence, runs_on_luajit)                                        \
  static void name(lua_State*);                                                           \
  static const api_test::Case PASTE(name, _registration){sentence, name, runs_on_luajit}; \
  static void name([[maybe_unused]] lua_State* L)
#define CASE(sentence) NAMED_CASE(PASTE(case_, __COUNTER__), sentence, true)
// For what stock Lua can do and LuaJIT's own library cannot. Ours can, in that dialect too.
#define CASE_BEYOND_LUAJIT(sentence) NAMED_CASE(PASTE(case_, __COUNTER__), sentence, false)

using Place = std::source_location;

void check(bool condition, Place place = Place::current());
void equal(long long actual, long long expected, Place place = Place::current());
void equal(const std::string& actual, const std::string& expected, Place place = Place::current());
// A null `actual` is unequal to any text.
void equal(const char* actual, const char* expected, Place place = Place::current());
void contains(const std::string& actual, const std::string& part, Place place = Place::current());

// The values from index `first` up, such as "1 nil text table".
std::string stack_of(lua_State* L, int first = 1);
// The same for the whole stack, which is then emptied.
std::string take_stack(lua_State* L);

// Runs a chunk named "test", and gives its results as stack_of does, or "error: " and the message.
std::string run(lua_State* L, const char* source);
// Leaves the results on the stack.
void push_results(lua_State* L, const char* source);
// Runs the chunk with `function` as the global `f`.
std::string run_with(lua_State* L, lua_CFunction function, const char* source);

// lua_newstate in any dialect.
lua_State* new_state(lua_Alloc allocate, void* context);

// lua_resume in any dialect. `results` is how many values the thread yielded or returned.
int resume(lua_State* thread, lua_State* from, int arguments, int& results);

}  // namespace api_test
