// Perigee: the C API, for C++.
extern "C" {
#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#ifdef PERIGEE_LUAJIT
#include "luajit.h"
#endif
}
