// Makes one standard chunk of a program and the Lua modules that it requires. docs/bundles.md describes the result.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

struct Module {
  std::string name;
  std::string file;
  const Proto* code;
};

// The first is the main file, which has no name. The result refers to their functions. Throws Failure.
std::unique_ptr<Chunk> bundle(std::span<const Module> modules);

}  // namespace perigee::shell
