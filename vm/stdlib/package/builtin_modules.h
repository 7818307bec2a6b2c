// Modules that are compiled in, and that `require` finds as if they were in package.preload. They are not in that
// table, so that a program that does not ask for them sees nothing of them.
#pragma once

#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

struct BuiltinModules : Attachment {
  // Null if there is no such module.
  static Builtin opener_of(State& state, std::string_view name) {
    if (!name.starts_with("perigee.")) return nullptr;
    const auto find = state.attachment<BuiltinModules>().find;
    return find != nullptr ? find(name) : nullptr;
  }

  Builtin (*find)(std::string_view name) = nullptr;
};

}  // namespace perigee
