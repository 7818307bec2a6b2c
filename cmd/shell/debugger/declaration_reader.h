// Asks the parser which names are in scope at a step of a compiled function.
#pragma once

#include "vm/tools/debugger/declarations.h"

namespace perigee::shell {

tools::DeclarationReader open_declaration_reader(std::string_view source, const Dialect& dialect);

}  // namespace perigee::shell
