// Perigee's own modules: perigee.fs, perigee.json, perigee.process and perigee.time. docs/modules.md is their manual.
#pragma once

#include <string_view>

#include "vm/runtime/call.h"
#include "vm/stdlib/package/builtin_modules.h"

namespace perigee::modules {

// Each returns its module's table.
Outcome open_fs(Call call);
Outcome open_json(Call call);
Outcome open_process(Call call);
Outcome open_time(Call call);

// Null if there is no such module.
Builtin find_opener(std::string_view name);

// Lets `require` find them. This is inline so that a start of the command touches none of their pages.
inline void offer_all(State& state) { state.attachment<BuiltinModules>().find = find_opener; }

}  // namespace perigee::modules
