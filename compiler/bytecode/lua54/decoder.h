// The parts of the decoder that also serve Lua 5.5, whose instruction set is a revision of this one.
#pragma once

#include <cstdint>

#include "compiler/bytecode/lua54/instructions.h"
#include "compiler/bytecode/step.h"

namespace perigee::lua54 {

// `word` is at `pc`.
Step decode_words(std::uint32_t word, std::uint32_t following, int pc);
Step decode_new_table(std::uint32_t word, std::uint32_t extra, TableFields fields);
Step decode_set_list(std::uint32_t word, std::uint32_t extra, TableFields fields);

}  // namespace perigee::lua54
