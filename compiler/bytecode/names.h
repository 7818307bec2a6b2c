// What messages call things: the variable or field that a value came from, the function that a call calls, a chunk.
// The answers are worked out from the bytecode, only when an error or the debug library asks.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "compiler/bytecode/step.h"
#include "compiler/support/message.h"

namespace perigee {

// A zero byte follows each of the two strings, and they live as long as the Proto.
struct VariableName {
  std::string_view kind;  // "local", "global", "field", "method", "upvalue", "constant", "metamethod", "for iterator"
  std::string_view name;
};

// The name that stock Lua gives to the value of `operand` when the step at `pc` fails on it.
std::optional<VariableName> name_operand(const Proto& proto, int pc, Operand operand);

// The name that stock Lua gives to a function that the step at `pc` called, itself or as a metamethod.
std::optional<VariableName> name_callee(const Proto& proto, int pc);

// The local variable that lives in register `index` at `pc`.
std::optional<std::string_view> name_local(const Proto& proto, int pc, int index);

// A chunk name as messages show it, in at most 59 bytes: "file.lua" for "@file.lua", [string "..."] for source text.
inline constexpr std::size_t longest_short_source = 59;
using ShortSource = FixedText<longest_short_source>;
ShortSource short_source(std::string_view chunk_name, const Dialect& dialect = default_dialect);
// The same for a syntax error, which may have more room.
FixedText<79> source_in_syntax_error(std::string_view chunk_name, const Dialect& dialect);

}  // namespace perigee
