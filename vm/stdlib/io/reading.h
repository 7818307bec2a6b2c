// Reading by the formats of `read` and `lines`.
#pragma once

#include <cstdio>

#include "vm/runtime/call.h"

namespace perigee {

// The formats are the arguments from `first` on. Without any, a line is read.
Outcome read_formats(Call call, std::FILE* file, int first);

// Pushes an iterator over `handle`. Its formats are the arguments from the second on.
void push_line_iterator(Call call, Value handle, bool closes_at_end);

}  // namespace perigee
