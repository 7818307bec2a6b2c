// Reads and writes binary chunks in the standard formats, the ones that stock Lua's luac and string.dump produce.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "compiler/bytecode/proto.h"

namespace perigee {

constexpr bool is_binary_chunk(std::string_view bytes) { return bytes.starts_with('\x1b'); }

// The dialect that a binary chunk's header names, or null if it is not one of ours.
const Dialect* dialect_of_chunk(std::string_view bytes);

// Reads and verifies a chunk of `dialect`. Throws nothing but std::bad_alloc, whatever the bytes are.
LoadResult read_chunk(std::string_view bytes, std::string_view chunk_name, const Dialect& dialect,
                      Memory& memory = system_memory());

// Writes `function`, which may be any Proto of a tree, as the main function of a chunk in its own dialect.
std::string write_chunk(const Proto& function, bool strip);
// The same, piece by piece. A chunk can be far larger than its Protos, which share their strings.
void write_chunk(const Proto& function, bool strip, const std::function<void(std::string_view)>& write);

}  // namespace perigee
