// The foreign function interface: C's types, data and functions in Lua. docs/ffi.md is its manual.
//
// Each folder includes only those before it, and the first three know no Lua. The JIT uses the first four.
//   types    C types, their layout, and loads and stores of scalars
//   parser   declarations
//   abi      how arguments are passed, for libffi
//   data     cdata, conversions in both directions, and callbacks
//   library  the functions and metamethods that a script sees
#pragma once

#include <string_view>

#include "vm/ffi/data/flavor.h"
#include "vm/modules/modules.h"

namespace perigee::ffi {

// These return the library's table. A state keeps the flavor that it first had.
Outcome open_library(Call call, Flavor flavor);
// As perigee.ffi, in the flavor that suits the state's dialect.
Outcome open_module(Call call);

// The cdata for a literal of the LuaJIT dialect, whether or not the library has been opened.
Value new_literal(State& state, const Constant& literal);

// Like modules::find_opener, with the FFI.
Builtin find_opener(std::string_view name);

// Lets `require` find it, and the other modules. The FFI can do anything that C can, so this is a choice of its own.
inline void offer_with_modules(State& state) { state.attachment<BuiltinModules>().find = find_opener; }

}  // namespace perigee::ffi
