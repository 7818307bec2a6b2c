// The emitter for the instruction set of Lua 5.5.
#pragma once

#include <memory>

#include "compiler/codegen/emitter.h"

namespace perigee::front_end::lua55 {

std::unique_ptr<Emitter> make_emitter(Memory& memory);

}  // namespace perigee::front_end::lua55
