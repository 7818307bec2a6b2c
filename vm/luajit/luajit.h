// The libraries that only the LuaJIT dialect has. docs/luajit.md is their manual.
#pragma once

#include <string_view>

#include "vm/runtime/call.h"

namespace perigee::ffi {
class Context;
}

namespace perigee::luajit {

// Each returns its library's table. `jit` makes itself a global and a loaded module, as the libraries of 5.1 do.
Outcome open_jit(Call call);
Outcome open_ffi(Call call);
Outcome open_string_buffer(Call call);

// Each returns one function, which also joins the table library.
Outcome open_table_new(Call call);
Outcome open_table_clear(Call call);

// Whether jit.opt.start and the option -O take it: a level, "+cse", "-cse", "nocse" or "hotloop=10".
bool is_optimization_setting(std::string_view text);

// For making a cdata, whether or not `ffi` has been required.
ffi::Context& open_ffi_context(State& state);

// For every state of the dialect.
extern const DialectExtensions extensions;

}  // namespace perigee::luajit
