// Connects the editor to the terminal and to the history file.
#pragma once

#include <memory>

#include "cmd/shell/repl/line_reader.h"

namespace perigee::shell {

std::unique_ptr<LineReader> open_editing_reader(const ReaderHooks& hooks);

}  // namespace perigee::shell
