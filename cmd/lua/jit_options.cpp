#include "cmd/lua/jit_options.h"

#include <algorithm>

#include "vm/luajit/luajit.h"

namespace perigee::shell::lua {

void take_jit_command(Options& options, std::string_view command) {
  const std::string_view name = command.substr(0, command.find('='));
  if (command == "on" || command == "off") {
    options.allows_jit = command == "on";
  } else if (name == "v" || name == "dump" || name == "p" || name == "bc") {
    options.mistake.append("'-j ").append(name).append(
        "' is not available: it needs LuaJIT's bytecode and traces, and this is "
        "Perigee (see --jit-log and --profile)");
  } else if (command != "flush") {
    options.mistake.append("'-j' takes on, off or flush, not '").append(command).append("'");
  }
}

void check_optimizations(Options& options, std::string_view settings) {
  while (!settings.empty() && options.mistake.empty()) {
    const std::string_view setting = settings.substr(0, settings.find(','));
    if (!luajit::is_optimization_setting(setting))
      options.mistake.append("unknown or malformed optimization flag '").append(setting).append("'");
    settings.remove_prefix(std::min(setting.size() + 1, settings.size()));
  }
}

}  // namespace perigee::shell::lua
