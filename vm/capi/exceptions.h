// Lua's errors as C++ exceptions, and the other way round, for the states that have ApiState::unwinds.
//
// Only the C frames between an API function and the innermost Landing are ever crossed by a throw. From there on the
// error is the VM's, in any tier, until it comes out of another API function.
#pragma once

#include "vm/capi/border.h"

namespace perigee::capi {

// Leaves for the innermost Landing, as `leave` has prepared it. The C code sees an error on top of its stack.
[[noreturn]] void throw_to_landing(State& state);

// Throws to a `catch (...)` of the host, which has made an unprotected call. Returns if there is none.
void offer_error_to_host();

// In a handler for any exception. Makes the host's own exception the pending error, and throws any other on.
void make_error_of_exception(State& state);

}  // namespace perigee::capi
