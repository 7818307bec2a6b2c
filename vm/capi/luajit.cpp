// What luajit.h declares, but for the profiler, and the functions that open LuaJIT's own libraries.
#include "vm/luajit/luajit.h"

#include "vm/capi/functions.h"
#include "vm/capi/slots.h"
#include "vm/ffi/bit.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

// Index 0 stands for the caller of the running C function.
bool is_lua_function_at(Thread& thread, int index) {
  if (index != 0) return at(thread, index).is_closure();
  const std::optional<Frame> caller = Frame::at_level(thread, 1);
  return caller && caller->proto() != nullptr;
}

bool set_wrapper(Thread& thread, int index, bool is_on) {
  const Value wrapper = is_on && index != 0 ? at(thread, index) : Value();
  if (is_on && !wrapper.is_light_userdata()) return false;
  thread.state.c_api->wrapper = is_on ? reinterpret_cast<Wrapper>(wrapper.as_pointer()) : nullptr;
  return true;
}

}  // namespace

// Compiled code behaves as interpreted code does, so nothing is gained by flushing it or by sparing one function.
int luaJIT_setmode(lua_State* L, int index, int mode) {
  Thread& thread = thread_of(L);
  const bool is_on = (mode & LUAJIT_MODE_ON) != 0;
  const bool is_flush = (mode & LUAJIT_MODE_FLUSH) != 0;
  switch (mode & LUAJIT_MODE_MASK) {
    case LUAJIT_MODE_ENGINE:
      if (!is_flush) thread.state.is_jit_paused = !is_on;
      return 1;
    case LUAJIT_MODE_FUNC:
    case LUAJIT_MODE_ALLFUNC:
    case LUAJIT_MODE_ALLSUBFUNC: return is_lua_function_at(thread, index);
    case LUAJIT_MODE_TRACE: return is_flush;
    case LUAJIT_MODE_WRAPCFUNC: return set_wrapper(thread, index, is_on);
    default: return 0;
  }
}

// A host calls this so that it links only to the version whose header it has seen.
void LUAJIT_VERSION_SYM() {}

int luaopen_bit(lua_State* L) { return open_library(L, ffi::open_bit); }
int luaopen_ffi(lua_State* L) { return open_library(L, luajit::open_ffi); }
int luaopen_jit(lua_State* L) { return open_library(L, luajit::open_jit); }
int luaopen_string_buffer(lua_State* L) { return open_library(L, luajit::open_string_buffer); }
