// Shared libraries with C modules in them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "vm/runtime/call.h"

namespace perigee {

enum class LinkStatus : std::uint8_t { ok, no_library, no_function, no_c_api };

// Pushes the function `symbol` of a library, or the reason for a failure. The symbol "*" only links the library, makes
// its symbols visible to others, and pushes true. A library stays loaded until the state has ended. What the
// executable carries goes before the file system.
LinkStatus push_c_function(Call call, const char* path, const char* symbol);

// The same for the function that opens a module, such as luaopen_a_b for "a.b".
LinkStatus push_module_opener(Call call, const char* path, std::string_view module);

}  // namespace perigee
