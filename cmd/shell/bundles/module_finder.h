// Finds modules as `lua` would, by asking a state of its own for the search paths and the standard libraries.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/vm.h"

namespace perigee::shell {

struct ModuleLocation {
  enum class Kind : std::uint8_t { built_in, lua_file, c_library, missing };

  Kind kind;
  std::string file = {};
  std::string library = {};  // the module that a C library is named for: "a", if that of "a" holds "a.b"
};

class ModuleFinder {
 public:
  // After `package.path`, and after `package.cpath`, it looks beside `main_file`. With `looks_there_first`, it
  // looks there before `package.path`, as `lua --script-path` does.
  ModuleFinder(const Dialect& dialect, const std::string& main_file, bool looks_there_first);

  // Looks for C modules with another system's suffix first, in all the same places.
  void prefer_libraries_with(std::string_view suffix);

  [[nodiscard]] ModuleLocation locate(const std::string& module) const;

  // The modules whose names start with `package` and a dot, in order.
  [[nodiscard]] std::vector<std::string> list_below(std::string_view package) const;

 private:
  // The templates of a search path, each split at its question marks.
  using Templates = std::vector<std::vector<std::string>>;

  [[nodiscard]] bool is_built_in(std::string_view module) const;
  static std::optional<std::string> search(const Templates& templates, std::string_view module);

  OwnedState state_;
  Templates lua_path_;
  Templates c_path_;
};

}  // namespace perigee::shell
