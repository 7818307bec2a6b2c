// Turning source text or a binary chunk into a function.
#pragma once

#include <memory>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

// Compiles or reads `bytes`, as `mode` ("b", "t" or "bt") allows. Failure is in the result; only lack of memory throws.
LoadResult load_chunk(State& state, std::string_view bytes, std::string_view chunk_name, std::string_view mode);

// A closure of a loaded chunk's main function, with fresh upvalues, of which the first holds the globals.
Closure* instantiate(State& state, std::unique_ptr<Chunk> chunk, bool is_from_source);

// The loaded form of the function's child `index`.
Function* load_child(State& state, Function& parent, std::size_t index);

}  // namespace perigee
