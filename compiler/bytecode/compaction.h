// Copies a small tree of functions into one block that has no spare room.
#pragma once

#include <memory>

#include "compiler/bytecode/proto.h"

namespace perigee {

// Throws std::bad_alloc.
std::unique_ptr<Chunk> compact_copy(const Proto& main, Memory& memory);

}  // namespace perigee
