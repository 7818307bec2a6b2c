// What `lua` and `luac` know about themselves: the dialect that their name selects, and their version.
#pragma once

#include <string>
#include <string_view>

#include "compiler/dialect/dialect.h"
#include "vm/platform/paths.h"

namespace perigee::shell {

// The dialect in a program's name, as in "/usr/bin/luac5.3" or "luajit-2.1", or null.
constexpr const Dialect* dialect_of_program(std::string_view path) {
  std::string_view name = path.substr(platform::name_start(path));
  if (platform::is_windows && (name.ends_with(".exe") || name.ends_with(".EXE"))) name.remove_suffix(4);
  if (name.starts_with(luajit_dialect.name)) return &luajit_dialect;
  const std::size_t version = name.find_first_of("0123456789");
  return version == std::string_view::npos ? nullptr : find_dialect(name.substr(version));
}

// What -v prints, without the line end.
inline std::string version_banner(const Dialect& dialect) {
  const std::string language = &dialect == &luajit_dialect ? "LuaJIT 2.1" : "Lua " + std::string(dialect.name);
  return language + " - Perigee " PERIGEE_VERSION "  Copyright (C) 2026 the Perigee authors";
}

}  // namespace perigee::shell
