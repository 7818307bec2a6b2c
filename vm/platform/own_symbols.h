// The symbols that the running executable offers to the shared libraries that it loads.
#pragma once

#include <string>
#include <string_view>

namespace perigee::platform {

// From now on the dynamic linker finds none of these in the executable. `names` has a space between any two. Nothing
// changes where the system forbids writing to the executable's pages, or where it has no GNU hash table.
void withdraw_own_symbols(std::string_view names);

// On Windows a module names the DLL that it imports from, so these two take the place of that one.

// From now on the DLL of that version of Lua, such as "5.4", is the executable, less the symbols in `withheld`.
void offer_own_symbols(std::string_view version, std::string_view withheld);
// Why a library that has been loaded must not be called, or empty. It may be bound to another Lua.
std::string mismatch_of_module(void* library);

}  // namespace perigee::platform
