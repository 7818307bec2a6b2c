// What both fronts show in the way of the REPL.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cmd/shell/repl/completion.h"
#include "vm/tools/debugger/scope.h"

namespace perigee::shell {

// The value as the REPL displays it, or the error if that fails.
std::string displayed(Thread& thread, Value value);

// Completes the name at the end of `input`, with the scope's variables.
Completions complete_in_scope(const tools::Scope& scope, std::string_view input);

// Of the function whose path ends the text.
std::optional<Signature> signature_in_scope(const tools::Scope& scope, std::string_view callee);

}  // namespace perigee::shell
