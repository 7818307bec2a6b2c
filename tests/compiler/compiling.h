// Compiles snippets for the compiler's tests, and shows the results as short texts.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "compiler/bytecode/proto.h"
#include "compiler/dialect/dialect.h"

namespace perigee {

// Throws if the source does not compile, or if its chunk does not pass the verifier.
std::unique_ptr<Chunk> compiled(std::string_view source, const Dialect& dialect = lua54_dialect);

// The message for a chunk named "s". Empty if the source compiles to a chunk that passes the verifier.
std::string error_of(std::string_view source, const Dialect& dialect = lua54_dialect);

// The instructions of `function(a, b, c) <body> end`, in which `u` is an upvalue, without the final return. They are
// written as `luac -l` does and joined by "; ".
std::string code_of(std::string_view body, const Dialect& dialect = lua54_dialect);

// The same, with each instruction as "line:OPCODE", joined by spaces.
std::string lines_of(std::string_view body, const Dialect& dialect = lua54_dialect);

// `count` copies of `pattern`, in which each '#' stands for the number of the copy, from 1.
std::string numbered(std::string_view pattern, int count, std::string_view separator = "");

}  // namespace perigee
