// The script, as far as it matters before there is a state: a compiled one decides the dialect.
#pragma once

#include <optional>

#include "cmd/lua/options.h"
#include "vm/stdlib/chunk_loading.h"

namespace perigee::shell::lua {

struct Script {
  const Dialect* dialect;
  // The file, unless Lua code runs before the script and so must find it unread.
  std::optional<SourceFile> file;
};

Script inspect_script(const Options& options);

}  // namespace perigee::shell::lua
