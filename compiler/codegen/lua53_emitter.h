// The emitter for the instruction set of Lua 5.3.
#pragma once

#include <memory>

#include "compiler/codegen/emitter.h"

namespace perigee::front_end::lua53 {

std::unique_ptr<Emitter> make_emitter(Memory& memory);

}  // namespace perigee::front_end::lua53
