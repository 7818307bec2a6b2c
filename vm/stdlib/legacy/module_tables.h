// How `module`, luaL_register and the standard libraries of Lua 5.1 find the table that they fill.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee::legacy {

// Pushes the table that a path such as "a.b" leads to from `root`, and makes those on the way that are missing; the
// last with room for `fields`. If another value is in the way, it pushes nothing, and gives the offset of that part.
std::optional<std::size_t> push_table_at_path(Thread& thread, Value root, std::string_view path, std::size_t fields);

// Pushes the loaded module of that name, or else the table at that path from the globals, which becomes the module.
Table* push_module_table(Thread& thread, std::string_view name, std::size_t fields);

}  // namespace perigee::legacy
