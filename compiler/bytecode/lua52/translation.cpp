#include "compiler/bytecode/translation.h"

#include "compiler/bytecode/lua52/instructions.h"

namespace perigee::lua52 {

void import_code(std::span<std::uint32_t> code, std::span<const std::span<Capture>> /*children*/) {
  for (std::uint32_t& word : code) word = numbering.to_proto(word);
}

std::uint32_t export_word(const Proto& proto, int pc) { return numbering.to_chunk(proto.code[pc]); }

}  // namespace perigee::lua52
