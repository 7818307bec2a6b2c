// The script, as far as it matters before there is a state: a compiled one decides the dialect.
#pragma once

#include <optional>
#include <vector>

#include "cmd/lua/options.h"
#include "cmd/shell/bundles/embedded.h"
#include "vm/stdlib/chunk_loading.h"

namespace perigee::shell::lua {

struct Script {
  const Dialect* dialect;
  // The file, unless Lua code runs before the script and so must find it unread.
  std::optional<SourceFile> file;
  std::vector<EntryView> carried = {};  // by an executable from `luac --exe`, for attach_carried
};

Script inspect_script(const Options& options);

}  // namespace perigee::shell::lua
