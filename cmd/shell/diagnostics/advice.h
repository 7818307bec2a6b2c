// What the commands add to the message of a chunk that does not load.
#pragma once

#include <string>
#include <string_view>

#include "compiler/codegen/compile.h"

namespace perigee::shell {

// If standard error is a terminal, turns the advice about a syntax error into a report: the source line with a caret,
// and a hint. It is made at once, since the source may be gone by the time that the error is printed.
void illustrate_syntax_error(LoadResult& failure, std::string_view source, const Dialect& dialect);

// A CompileFunction that does so for its errors. It is inline, so a run without errors touches none of this library.
inline LoadResult compile_and_advise(std::string_view source, std::string_view chunk_name, const Dialect& dialect,
                                     Memory& memory = system_memory()) {
  LoadResult result = compile(source, chunk_name, dialect, memory);
  if (result.chunk == nullptr) illustrate_syntax_error(result, source, dialect);
  return result;
}

// Writes to standard error. A report ends with a line break and stands alone; other advice follows the program's name.
void print_advice(std::string_view program, std::string_view advice);

}  // namespace perigee::shell
