// The names that the functions of a chunk are defined under, such as "parse" or "Queue.pop".
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "compiler/bytecode/proto.h"

namespace perigee::tools {

// Visits `main` too. A function has no name unless it goes straight into a variable or a field.
void for_each_definition(const Proto& main, const std::function<void(const Proto&, std::optional<std::string>)>& visit);

}  // namespace perigee::tools
