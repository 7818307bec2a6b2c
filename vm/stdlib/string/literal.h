// The "%q" of string.format: a value as Lua source text.
#pragma once

#include "vm/object/text_buffer.h"
#include "vm/runtime/call.h"

namespace perigee {

void append_literal(Call call, TextBuffer& buffer, int argument);

}  // namespace perigee
