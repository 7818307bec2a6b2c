// A chunk that runs others. Its own code is compiled from Lua source with empty functions in it, and those then give
// way to the main functions of the other chunks.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

// Throws Failure.
std::unique_ptr<Chunk> compile_wrapper(std::string_view source, std::string_view chunk_name, const Dialect& dialect);
// Replaces the functions directly inside the wrapper's main function. `children` lies in its arena. Throws a Failure
// that says "cannot `action` these files".
void replace_children(Chunk& wrapper, std::span<const Proto* const> children, std::string_view action);

// Makes a copy of `main`, which is 5.1 code, the wrapper's main function. It starts with a call of the old one.
void prepend_call(Chunk& wrapper, const Proto& main);

}  // namespace perigee::shell
