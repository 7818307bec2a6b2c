// The C++ exceptions of a host, where protected calls catch them: in LuaJIT, and in the libraries for C++.
#pragma once

#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

// The error that one becomes.
inline constexpr std::string_view host_exception_message = "C++ exception";

// Whether `pcall`, a coroutine's resumer or the like is nearer than the host's own code, which would otherwise get the
// exception as it is. lua_pcall counts as the host's.
bool is_protected_by_vm(Thread& thread);

}  // namespace perigee
