// The emitter for the instruction set of Lua 5.1, in the form that a Proto holds.
#pragma once

#include <memory>

#include "compiler/codegen/emitter.h"

namespace perigee::front_end::lua51 {

std::unique_ptr<Emitter> make_emitter(Memory& memory);

}  // namespace perigee::front_end::lua51
