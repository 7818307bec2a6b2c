// How a host asks for Perigee's own modules.
#include "vm/capi/functions.h"
#include "vm/ffi/ffi.h"
#include "vm/modules/modules.h"

#pragma GCC visibility push(default)
#include <perigee.h>
#pragma GCC visibility pop

using namespace perigee;
using namespace perigee::capi;

int luaopen_perigee_ffi(lua_State* L) { return open_library(L, ffi::open_module); }
int luaopen_perigee_fs(lua_State* L) { return open_library(L, modules::open_fs); }
int luaopen_perigee_json(lua_State* L) { return open_library(L, modules::open_json); }
int luaopen_perigee_process(lua_State* L) { return open_library(L, modules::open_process); }
int luaopen_perigee_time(lua_State* L) { return open_library(L, modules::open_time); }

void luaL_offerperigee(lua_State* L) {
  Thread& thread = thread_of(L);
  guarded(thread, [&] { modules::offer_all(thread.state); });
}
