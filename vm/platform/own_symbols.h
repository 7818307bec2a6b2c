// The symbols that the running executable offers to the shared libraries that it loads.
#pragma once

#include <string_view>

namespace perigee::platform {

// From now on the dynamic linker finds none of these in the executable. `names` has a space between any two. Nothing
// changes where the system forbids writing to the executable's pages, or where it has no GNU hash table.
void withdraw_own_symbols(std::string_view names);

}  // namespace perigee::platform
