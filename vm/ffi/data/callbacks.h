// Lua functions that C can call.
//
// A callback runs on the state's running thread, above whatever frame led to the C code. An error in it is thrown, and
// so unwinds the C frames in between, with the destructors of any C++ frames among them.
#pragma once

#include "vm/ffi/data/context.h"

namespace perigee::ffi {

// Gives the address that C calls. It and the function last until free_callback. Throws Rejection.
void* make_callback(Context& context, const CType& type, Value function, bool may_share);

// False if the address is not that of a callback, or no longer is.
bool redirect_callback(Context& context, void* code, Value function);
bool free_callback(Context& context, void* code);

}  // namespace perigee::ffi
