// C++ code with destructors: as a module, as a library for the FFI, and as a host.
#include <cstdio>
#include <lua.hpp>
#include <stdexcept>

namespace {

struct Farewell {
  ~Farewell() { std::puts("destroyed"); }
};

int check_number(lua_State* L) {
  const Farewell farewell;
  return static_cast<int>(luaL_checknumber(L, 1));
}

}  // namespace

extern "C" int luaopen_unwinding(lua_State* L) {
  lua_pushcfunction(L, check_number);
  return 1;
}

extern "C" void call_back(void (*callback)()) {
  const Farewell farewell;
  callback();
}

extern "C" void throw_exception() { throw std::runtime_error("thrown"); }

int main() {
  lua_State* L = luaL_newstate();
  luaopen_unwinding(L);
  std::printf("status %d\n", lua_pcall(L, 0, 0, 0));
  lua_close(L);
}
