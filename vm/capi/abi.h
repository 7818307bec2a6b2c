// The C API as its implementation sees it.
//
// The dialects use the same symbols, and modules do not say which version they mean, so one function serves all: it
// has the 5.4 signature, and asks the state where they differ. Every such difference is named here.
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

// Functions in 5.5 alone. Its lua_newstate has a seed as well, which is ignored: see hash_seed.h.
const char* lua_pushexternalstring(lua_State* L, const char* text, std::size_t length, lua_Alloc release,
                                   void* context);
unsigned lua_numbertocstring(lua_State* L, int index, char* buffer);
void* luaL_alloc(void* context, void* block, std::size_t old_size, std::size_t new_size);
unsigned luaL_makeseed(lua_State* L);
void luaL_openselectedlibs(lua_State* L, int loaded, int preloaded);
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
  // The panic function finds the thread reset, with the error as its only value.
  bool panic_resets_thread;
  // lua_error makes a memory error of the message "not enough memory".
  bool recognizes_memory_message;
  // lua_topointer gives an address for a string.
  bool strings_have_addresses;
  // luaL_setfuncs stores `false` for a null function.
  bool has_placeholder_functions;
  // lua_dump calls the writer once more, with no bytes.
  bool marks_end_of_dump = false;
  // lua_pushvfstring gives null where it would raise an error, and no format is in error.
  bool formats_without_raising = false;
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
    .panic_resets_thread = true,
    .recognizes_memory_message = true,
    .strings_have_addresses = true,
    .has_placeholder_functions = true,
};

inline constexpr ApiDialect lua55_api = [] {
  ApiDialect api = lua54_api;
  api.version = 505;
  api.free_reference_key = 1;
  api.marks_end_of_dump = true;
  api.formats_without_raising = true;
  return api;
}();

constexpr const ApiDialect& api_dialect(const Dialect& dialect) {
  return by_dialect(dialect, lua53_api, lua53_api, lua53_api, lua54_api, lua55_api);
}

// 0 for the registry, and n for upvalue n. The registry of 5.5 has an index far below the others' upvalues.
constexpr int pseudo_position(int index) {
  constexpr int registry_of_55 = -(INT_MAX / 2 + 1000);
  return (index <= registry_of_55 ? registry_of_55 : LUA_REGISTRYINDEX) - index;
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

// The lua_Debug of Lua 5.5.
struct WideDebugRecord {
  int event;
  const char* name;
  const char* namewhat;
  const char* what;
  const char* source;
  std::size_t srclen;
  int currentline;
  int linedefined;
  int lastlinedefined;
  unsigned char nups;
  unsigned char nparams;
  char isvararg;
  unsigned char extraargs;
  char istailcall;
  int ftransfer;
  int ntransfer;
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
