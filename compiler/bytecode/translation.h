// Between the code in a chunk and the code in a Proto, for the formats in which they differ. Each word keeps its place.
#pragma once

#include <cstdint>
#include <span>

#include "compiler/bytecode/proto.h"

namespace perigee {

// `import_code` works in place on code that nothing has checked, and may throw ChunkError. `children` has the captures
// of each inner function. `export_word` takes verified code.

namespace lua51 {
// It also fills in those captures.
void import_code(std::span<std::uint32_t> code, std::span<const std::span<Capture>> children);
std::uint32_t export_word(const Proto& proto, int pc);
// What the capture_word at `pc` stands for.
const Capture& capture_at(const Proto& proto, int pc);
}  // namespace lua51

namespace lua52 {
void import_code(std::span<std::uint32_t> code, std::span<const std::span<Capture>> children);
std::uint32_t export_word(const Proto& proto, int pc);
}  // namespace lua52

}  // namespace perigee
