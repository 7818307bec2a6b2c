// Guesses why a name has no value: it is misspelt, or belongs to another version of Lua or another language.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cmd/shell/diagnosis/operands.h"

namespace perigee::shell {

// A hint, or nothing. `variables` are the locals in scope, which a global may be a slip for.
std::string hint_for_missing_name(State& state, const Lookup& lookup, std::span<const std::string_view> variables);

// For a call of a variable that is nil, as after `local unpack = unpack`.
std::string hint_for_nil_variable(State& state, std::string_view name);

// For the message of `require` about one of LuaJIT's modules, in another dialect.
std::string hint_for_luajit_module(const Dialect& dialect, std::string_view message);

}  // namespace perigee::shell
