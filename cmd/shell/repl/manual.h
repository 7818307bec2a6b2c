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

// For a handle of one of Perigee's modules, the table of its methods. Any other value is its own.
Value owner_of_members(State& state, Value value);

// package.loaded[name]
Value loaded_module(State& state, std::string_view name);

}  // namespace perigee::shell
