// The encodings in which editors save text files.
#pragma once

#include <string_view>

#include "compiler/support/buffer.h"

namespace perigee {

// Converts UTF-16 and UTF-32 to UTF-8, and drops a byte-order mark. The result lies in `bytes`.
std::string_view decode_text(Buffer<char>& bytes);

}  // namespace perigee
