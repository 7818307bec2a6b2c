// Lists one Lua 5.2 instruction.
#include "compiler/bytecode/listing_parts.h"
#include "compiler/bytecode/lua52/instructions.h"

namespace perigee::lua52 {

ListedInstruction list_instruction(const Proto& proto, int pc) {
  ListedInstruction listed = lua53::list_instruction(proto, pc);
  const lua53::Opcode opcode = lua53::opcode_of(proto.code[pc]);
  if (opcode == lua53::Opcode::mod) listed.remarks.clear();
  if (opcode == lua53::Opcode::setlist && listed.words == 2)
    listed.remarks = {std::to_string(static_cast<std::int32_t>(numbering.to_chunk(proto.code[pc + 1])))};
  return listed;
}

}  // namespace perigee::lua52
