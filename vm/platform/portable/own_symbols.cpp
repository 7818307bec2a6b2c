#include "vm/platform/own_symbols.h"

namespace perigee::platform {

// POSIX says nothing of how an executable lists its symbols.
void withdraw_own_symbols(std::string_view /*names*/) {}

}  // namespace perigee::platform
