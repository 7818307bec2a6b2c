#include "compiler/bytecode/source_file.h"

#include <algorithm>
#include <cstddef>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/support/text_encoding.h"

namespace perigee {
namespace {

// How much to drop for a first line that starts with '#'. Its line end stays, unless a binary chunk follows.
std::size_t comment_size(std::string_view text) {
  if (!text.starts_with('#')) return 0;
  const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
  const std::size_t next_line = std::min(end + (text.substr(end).starts_with("\r\n") ? 2 : 1), text.size());
  return is_binary_chunk(text.substr(next_line)) ? next_line : end;
}

}  // namespace

std::string_view decode_source_file(Buffer<char>& bytes) {
  const std::string_view text = decode_text(bytes);
  return text.substr(comment_size(text));
}

std::string decode_source_file(std::string_view bytes) {
  Buffer<char> copy(system_memory());
  copy.append(bytes);
  return std::string(decode_source_file(copy));
}

}  // namespace perigee
