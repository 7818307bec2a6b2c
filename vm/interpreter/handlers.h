// The handler of each opcode, plain or fused.
#pragma once

#include <array>

#include "vm/loader/opcodes.h"

namespace perigee {

const std::array<Handler, 256>& fast_handlers(const State& state);

// These serve any dialect.
extern const std::array<Handler, plain_opcode_count> plain_handlers;

inline Handler plain_handler(Opcode opcode) { return plain_handlers[static_cast<std::size_t>(opcode)]; }

}  // namespace perigee
