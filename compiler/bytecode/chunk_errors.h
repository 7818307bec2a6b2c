// Why a binary chunk is refused, and the words for it: stock Lua's message, and our advice on what to do.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "compiler/bytecode/proto.h"

namespace perigee {

struct ChunkError {
  enum class Kind : std::uint8_t {
    truncated,
    signature,
    version,
    format,
    transfer,
    type_size,  // for this and the next two, `detail` is the name of the type
    integer_format,
    float_format,
    integer_overflow,
    missing_string,
    string_number,
    damaged,  // `detail` says how
  };

  Kind kind;
  std::string detail{};
};

LoadResult refuse_chunk(const ChunkError& error, std::string_view bytes, std::string_view chunk_name,
                        const Dialect& dialect);

}  // namespace perigee
