// Recognises common slips from the text around a syntax error.
#pragma once

#include <string>
#include <string_view>

#include "compiler/bytecode/proto.h"

namespace perigee::shell {

// What the author probably meant, or nothing.
std::string hint_for_syntax_error(std::string_view source, const LoadResult& failure, const Dialect& dialect);

}  // namespace perigee::shell
