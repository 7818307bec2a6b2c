// Makes one standard chunk of a program and the Lua modules that it requires. docs/bundles.md describes the result.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

struct BundleRequest {
  const Proto& main;
  std::string main_file;
  std::span<const std::string> included_modules;
  // Compiles or reads a module's file. The result outlives the bundle.
  std::function<const Proto&(const std::string& file)> load;
  // Tells the user of something that is left to be loaded at run time.
  std::function<void(const std::string& message)> note;
};

// The result refers to the request's functions. Throws Failure.
std::unique_ptr<Chunk> bundle(const BundleRequest& request);

}  // namespace perigee::shell
