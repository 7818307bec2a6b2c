// The compiler's entry point: source text in, standard bytecode out.
#pragma once

#include <string_view>

#include "compiler/bytecode/proto.h"
#include "compiler/dialect/dialect.h"

namespace perigee {

// A CompileFunction. The chunk refers to neither `source` nor `chunk_name`. Throws nothing but std::bad_alloc.
LoadResult compile(std::string_view source, std::string_view chunk_name, const Dialect& dialect,
                   Memory& memory = system_memory());

}  // namespace perigee
