// The libraries that only the LuaJIT dialect has. docs/luajit.md is their manual.
#pragma once

#include "vm/runtime/call.h"

namespace perigee::luajit {

// Each returns its library's table. `jit` makes itself a global and a loaded module, as the libraries of 5.1 do.
Outcome open_jit(Call call);
Outcome open_ffi(Call call);

// Each returns one function, which also joins the table library.
Outcome open_table_new(Call call);
Outcome open_table_clear(Call call);

// For every state of the dialect.
extern const DialectExtensions extensions;

}  // namespace perigee::luajit
