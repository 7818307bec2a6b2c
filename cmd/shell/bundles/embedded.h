// The program that `luac --exe` has put into this executable, if it has.
#pragma once

#include <span>
#include <vector>

#include "cmd/shell/bundles/archive.h"
#include "vm/stdlib/chunk_loading.h"

namespace perigee::shell {

// This only reads two words of memory.
bool has_embedded_bundle();

// Gives all the entries of the archive in `carried`.
SourceFile read_embedded_bundle(std::vector<EntryView>& carried);

// Lets a state see what this executable carries, and the folder that it lies in. Call it before the libraries are
// opened.
void attach_carried(State& state, std::span<const EntryView> carried);

}  // namespace perigee::shell
