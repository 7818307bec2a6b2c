// Finds modules as `lua` would, by asking a state of its own for the search paths and the standard libraries.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "vm/vm.h"

namespace perigee::shell {

struct ModuleLocation {
  enum class Kind : std::uint8_t { standard_library, lua_file, c_library, missing };

  Kind kind;
  std::string file = {};
};

class ModuleFinder {
 public:
  // After `package.path`, it looks in the folder of `main_file`.
  ModuleFinder(const Dialect& dialect, std::string_view main_file);

  [[nodiscard]] ModuleLocation locate(std::string_view module) const;

  // The Lua modules whose names start with `package` and a dot, in order.
  [[nodiscard]] std::vector<std::string> list_below(std::string_view package) const;

 private:
  OwnedState state_;
  std::string lua_path_;
  std::string c_path_;
};

}  // namespace perigee::shell
