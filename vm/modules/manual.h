// The names of Perigee's own modules, and what `help` and completion say of their functions.
#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace perigee::modules {

inline constexpr auto module_names =
    std::to_array<std::string_view>({"perigee.ffi", "perigee.fs", "perigee.json", "perigee.process", "perigee.time"});

struct ManualEntry {
  std::string_view name;        // "perigee.fs.read", or "child:wait" for a method of a handle
  std::string_view parameters;  // with their parentheses, as in "(path [, options])"; empty for a constant
  std::string_view help;        // one line
};

// Sorted by module. A test holds these to the modules and to the definition files in vm/modules/definitions.
std::vector<ManualEntry> manual_entries();

}  // namespace perigee::modules
