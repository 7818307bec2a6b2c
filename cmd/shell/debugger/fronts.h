// The two ways to use the debugger.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vm/runtime/state.h"
#include "vm/tools/tool.h"

namespace perigee::shell {

// --debug: commands from standard input.
std::unique_ptr<tools::Tool> make_terminal_debugger(State& state);

// --dap: takes over the standard streams, and waits until the client says what to run. Gives that script and its
// arguments, in the folder that the client has asked for. Nothing if the streams cannot be set up.
std::optional<std::vector<std::string>> await_dap_launch();
std::unique_ptr<tools::Tool> make_dap_debugger(State& state);

}  // namespace perigee::shell
