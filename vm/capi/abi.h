// The C API as its implementation sees it.
//
// Lua 5.3 and 5.4 use the same symbols, and modules do not say which version they mean, so one function serves both:
// it has the 5.4 signature, and asks the state where the two differ. Every such difference is named here.
#pragma once

#include <cstddef>

#include "vm/runtime/state.h"
#include "vm/stdlib/c_functions.h"

// lua_version is the one function whose result has a different type in each dialect: see flavor.h.
#define lua_version lua_version_of_5_4  // NOLINT(readability-identifier-naming)
#pragma GCC visibility push(default)
#include <lua.hpp>
#undef lua_version

// Functions in 5.3, of which 5.4 makes macros or has nothing.
#undef lua_newuserdata
#undef lua_getuservalue
#undef lua_setuservalue
extern "C" {
void* lua_newuserdata(lua_State* L, std::size_t size);
int lua_getuservalue(lua_State* L, int index);
void lua_setuservalue(lua_State* L, int index);
int luaopen_bit32(lua_State* L);
}
#pragma GCC visibility pop

namespace perigee::capi {

struct ApiDialect {
  lua_Number version;
  // The codes for Status::handler_error and for a file that cannot be read.
  int handler_error_code;
  int file_error_code;
  // The room inside a luaL_Buffer.
  std::size_t buffer_size;
  // A luaL_Buffer has a stack slot from the start, and not only once it has outgrown that room.
  bool buffer_always_has_slot;
  // The key under which a table of references keeps its first free one.
  int free_reference_key;
  // lua_resume has a parameter for the number of results. Otherwise they are all that the host sees of the stack.
  bool resume_counts_results;
  // A coroutine that is not running counts as yieldable.
  bool idle_threads_are_yieldable;
  // lua_Debug has `srclen`, `ftransfer` and `ntransfer`.
  bool has_long_debug_record;
  // The panic function finds the thread reset, with the error as its only value.
  bool panic_resets_thread;
  // lua_error makes a memory error of the message "not enough memory".
  bool recognizes_memory_message;
  // lua_topointer gives an address for a string.
  bool strings_have_addresses;
  // luaL_setfuncs stores `false` for a null function.
  bool has_placeholder_functions;
};

inline constexpr ApiDialect lua53_api{
    .version = 503,
    .handler_error_code = 6,
    .file_error_code = 7,
    .buffer_size = 8192,
    .buffer_always_has_slot = false,
    .free_reference_key = 0,
    .resume_counts_results = false,
    .idle_threads_are_yieldable = false,
    .has_long_debug_record = false,
    .panic_resets_thread = false,
    .recognizes_memory_message = false,
    .strings_have_addresses = false,
    .has_placeholder_functions = false,
};

inline constexpr ApiDialect lua54_api{
    .version = LUA_VERSION_NUM,
    .handler_error_code = LUA_ERRERR,
    .file_error_code = LUA_ERRFILE,
    .buffer_size = LUAL_BUFFERSIZE,
    .buffer_always_has_slot = true,
    .free_reference_key = LUA_RIDX_LAST + 1,
    .resume_counts_results = true,
    .idle_threads_are_yieldable = true,
    .has_long_debug_record = true,
    .panic_resets_thread = true,
    .recognizes_memory_message = true,
    .strings_have_addresses = true,
    .has_placeholder_functions = true,
};

constexpr const ApiDialect& api_dialect(const Dialect& dialect) {
  return dialect.format == ChunkFormat::lua53 ? lua53_api : lua54_api;
}

// The lua_Debug of Lua 5.3.
struct ShortDebugRecord {
  int event;
  const char* name;
  const char* namewhat;
  const char* what;
  const char* source;
  int currentline;
  int linedefined;
  int lastlinedefined;
  unsigned char nups;
  unsigned char nparams;
  char isvararg;
  char istailcall;
  char short_src[LUA_IDSIZE];
  CallInfo* i_ci;
};

inline int status_code(const State& state, Status status) {
  constexpr int finalizer_error_code = 5;  // LUA_ERRGCMM
  if (status == Status::handler_error) return api_dialect(state.dialect).handler_error_code;
  return status == Status::finalizer_error ? finalizer_error_code : static_cast<int>(status);
}

static_assert(static_cast<int>(Status::memory_error) == LUA_ERRMEM && static_cast<int>(Type::thread) == LUA_TTHREAD);
static_assert(Thread::largest_stack_size == LUAI_MAXSTACK && State::globals_key == LUA_RIDX_GLOBALS);
static_assert(sizeof(void*) == 8, "the sizes of buffers and the names of frames are those of 64-bit systems");

}  // namespace perigee::capi
