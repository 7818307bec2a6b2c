// The emitter for the instruction set of Lua 5.3.
#pragma once

#include <memory>

#include "compiler/codegen/emitter.h"

namespace perigee::lua53 {

std::unique_ptr<Emitter> make_emitter();

}  // namespace perigee::lua53
