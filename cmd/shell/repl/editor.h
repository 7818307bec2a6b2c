// Line editing through libedit, with history, completion and bracketed paste.
#pragma once

#include <memory>

#include "cmd/shell/repl/line_reader.h"

namespace perigee::shell {

// Null if libedit is not installed.
std::unique_ptr<LineReader> open_editor(const ReaderHooks& hooks);

}  // namespace perigee::shell
