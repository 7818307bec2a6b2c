// The functions that come with Perigee: their names and parameters, and a line about each.
#pragma once

#include <string_view>
#include <vector>

#include "vm/modules/manual.h"
#include "vm/runtime/state.h"

namespace perigee::shell {

using modules::ManualEntry;

// The standard libraries, and then Perigee's own modules.
std::vector<ManualEntry> whole_manual();

// What the entry describes. Nil if its module is not loaded.
Value value_of_entry(State& state, const ManualEntry& entry);

// package.loaded[name]
Value loaded_module(State& state, std::string_view name);

}  // namespace perigee::shell
