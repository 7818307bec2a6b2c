// Loading and dumping.
#include <unistd.h>

#include <cstdlib>
#include <new>
#include <stdexcept>

#include "tests/capi/harness.h"

using namespace api_test;

static int append_to_string(lua_State* /*L*/, const void* bytes, std::size_t size, void* target) {
  static_cast<std::string*>(target)->append(static_cast<const char*>(bytes), size);
  return 0;
}

static const char* read_one_byte(lua_State* /*L*/, void* source, std::size_t* size) {
  auto& rest = *static_cast<std::string_view*>(source);
  if (rest.empty()) return nullptr;
  *size = 1;
  rest.remove_prefix(1);
  return rest.data() - 1;
}

static const char* read_for_ever(lua_State* /*L*/, void* source, std::size_t* size) {
  *size = static_cast<std::string*>(source)->size();
  return static_cast<std::string*>(source)->data();
}

CASE("a function that is dumped in one state loads in another, a byte at a time") {
  push_results(L, "return function(x) return tostring(x * 2) end");
  std::string whole;
  std::string stripped;
  check(lua_dump(L, append_to_string, &whole, 0) == 0 && lua_dump(L, append_to_string, &stripped, 1) == 0);
  check(whole.starts_with(LUA_SIGNATURE) && stripped.size() < whole.size() && lua_gettop(L) == 1);

  lua_State* other = luaL_newstate();
  luaL_openlibs(other);
  std::string_view rest = stripped;
  equal(lua_load(other, read_one_byte, &rest, nullptr, "b"), LUA_OK);
  lua_pushinteger(other, 21);
  lua_call(other, 1, 1);
  equal(stack_of(other), "42");
  lua_close(other);
}

CASE("lua_dump stops for a writer's status or error, and refuses a C function") {
  push_results(L, "return print, load''");
  equal(lua_dump(L, [](lua_State*, const void*, std::size_t, void*) { return 9; }, nullptr, 0), 9);
  lua_pop(L, 1);
  equal(lua_dump(L, append_to_string, nullptr, 0), 1);
  const auto dump = [](lua_State* L) {
    return lua_dump(L, [](lua_State* L, const void*, std::size_t, void*) { return luaL_error(L, "full"); }, nullptr, 0);
  };
  equal(run_with(L, dump, "f(load'')"), "error: test:1: full");
}

CASE("a reader need not end after a binary chunk or a syntax error") {
  std::string chunk;
  luaL_loadstring(L, "return 1");
  lua_dump(L, append_to_string, &chunk, 0);
  equal(lua_load(L, read_for_ever, &chunk, "=endless", nullptr), LUA_OK);
  std::string source = "x = = " + std::string(1000, ' ');
  equal(lua_load(L, read_for_ever, &source, "=endless", nullptr), LUA_ERRSYNTAX);
  equal(stack_of(L), "function function endless:1: unexpected symbol near '='");
}

CASE("an error in a reader is the result of lua_load") {
  const auto read = [](lua_State* L, void*, std::size_t*) -> const char* {
    lua_getglobal(L, "fail");
    lua_call(L, 0, 0);
    return nullptr;
  };
  push_results(L, "function fail() local x = 'captured' function peek() return x end error('unread', 0) end return 1");
  equal(lua_load(L, read, nullptr, "=reader", nullptr), LUA_ERRRUN);
  equal(stack_of(L), "1 unread");
  equal(run(L, "return peek(), debug.getinfo(2)"), "captured nil");

  if (!is_perigee()) return;  // stock Lua's C build knows no exceptions
  lua_settop(L, 0);
  const auto no_memory = [](lua_State*, void*, std::size_t*) -> const char* { throw std::bad_alloc(); };
  const auto too_long = [](lua_State*, void*, std::size_t*) -> const char* { throw std::length_error("too long"); };
  equal(lua_load(L, no_memory, nullptr, "=reader", nullptr), LUA_ERRMEM);
  equal(lua_load(L, too_long, nullptr, "=reader", nullptr), LUA_ERRMEM);
  equal(stack_of(L), "not enough memory not enough memory");
}

CASE("loading text reports its mode and its syntax") {
  equal(luaL_loadbufferx(L, "return 1 junk", 8, "=part", "t"), LUA_OK);
  equal(luaL_loadbufferx(L, "return 1", 8, "=text", "b"), LUA_ERRSYNTAX);
  equal(luaL_loadstring(L, "x ="), LUA_ERRSYNTAX);
  equal(stack_of(L),
        "function attempt to load a text chunk (mode is 'b') [string \"x =\"]:1: unexpected symbol near <eof>");
}

CASE("a file loads past its byte order mark and first comment, or gives a file error") {
  char path[] = "/tmp/perigee_XXXXXX";
  std::FILE* file = fdopen(mkstemp(path), "w");
  std::fputs("\xef\xbb\xbf#!/bin/lua\r\nreturn debug.getinfo(1, 'l').currentline\r\n", file);
  std::fclose(file);
  equal(luaL_dofile(L, path), 0);
  unlink(path);
  equal(luaL_loadfile(L, path), LUA_ERRFILE);
  equal(stack_of(L), std::string("2 cannot open ") + path + ": No such file or directory");
}
