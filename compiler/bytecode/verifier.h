// Proves what the VM takes on trust about a tree of functions. docs/chunks.md lists the guarantees, and what is left
// for the VM to check as the code runs. Time and memory are linear in the size of the tree.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee {

// The main function counts as one. Stock Lua's compilers stop below 200.
inline constexpr std::size_t deepest_function_nesting = 256;

// The first rule that `main` or a function inside it breaks, and where; nothing if all are sound.
std::optional<std::string> find_flaw(const Proto& main);

}  // namespace perigee
