// Finds a variable of an enclosing function that the stopped function has not captured.
//
// A closure does not know which call made it, and each call and each iteration has variables of its own. So a value
// is given only where the code shows that it is the one that the function would have captured.
#pragma once

#include <string_view>

#include "vm/tools/debugger/binding.h"
#include "vm/tools/debugger/sources.h"

namespace perigee::tools {

// `declaration` is the name's, or null if the source is not at hand.
Binding find_enclosing(Source& source, const Frame& frame, std::string_view name, const Declaration* declaration);

}  // namespace perigee::tools
