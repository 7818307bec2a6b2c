// JSON text to Lua values.
#pragma once

#include "vm/runtime/call.h"

namespace perigee::modules::json {

// Pushes the value, or raises an error with the line and column. `text` is on the stack.
void push_decoded(Call call, String* text);

}  // namespace perigee::modules::json
