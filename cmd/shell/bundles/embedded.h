// The bundle that `luac --exe` has put into this executable, if it has.
#pragma once

#include "vm/stdlib/chunk_loading.h"

namespace perigee::shell {

// This only reads a word of memory.
bool has_embedded_bundle();

SourceFile read_embedded_bundle();

}  // namespace perigee::shell
