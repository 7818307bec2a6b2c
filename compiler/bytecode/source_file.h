// Turns the bytes of a file into what the compiler or the chunk reader should see. Everything that loads a file goes
// through here: scripts, standard input, require, dofile, loadfile and luac.
#pragma once

#include <string>
#include <string_view>

#include "compiler/support/buffer.h"

namespace perigee {

// Drops a byte-order mark, converts UTF-16 and UTF-32, and blanks a first line that starts with '#', whatever ends it.
// Line numbers are kept. A binary chunk, also one after such a first line, comes back alone and unchanged.
std::string decode_source_file(std::string_view bytes);
// The same without a copy: the result lies in `bytes`.
std::string_view decode_source_file(Buffer<char>& bytes);

}  // namespace perigee
