// Prints the VM's own instructions, for tests and for debugging.
#pragma once

#include <string>

#include "vm/object/function.h"

namespace perigee {

// A line for each instruction of a lowered function, as it is before fusing. Jumps name the number of a line.
std::string list_code(const Function& function);

}  // namespace perigee
