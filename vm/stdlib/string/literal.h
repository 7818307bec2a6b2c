// The "%q" of string.format: a value as Lua source text.
#pragma once

#include "vm/runtime/call.h"
#include "vm/stdlib/text_buffer.h"

namespace perigee {

void append_literal(Call call, TextBuffer& buffer, int argument);

}  // namespace perigee
