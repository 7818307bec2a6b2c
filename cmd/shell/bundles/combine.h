// Makes one chunk of several input files.
#pragma once

#include <memory>
#include <span>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

// A chunk that calls each of `parts` in turn, without arguments. It refers to them, so they must outlive it. Throws
// Failure.
std::unique_ptr<Chunk> combine(std::span<const std::unique_ptr<Chunk>> parts);

}  // namespace perigee::shell
