// Lists one Lua 5.5 instruction.
#include "compiler/bytecode/listing_parts.h"
#include "compiler/bytecode/lua55/instructions.h"

namespace perigee::lua55 {

ListedInstruction list_instruction(const Proto& proto, int pc) {
  const std::uint32_t word = proto.code[pc];
  const auto text = [word](BitField part) { return std::to_string(part.get(word)); };
  if (opcode_of(word) == opcode::getvarg) return {"GETVARG", {text(field::a), text(field::b), text(field::c)}};
  if (opcode_of(word) == opcode::errnnil) {
    const int name = field::bx.get(word);
    return {"ERRNNIL", {text(field::a), text(field::bx)}, {name != 0 ? list_constant(proto, name - 1) : "?"}};
  }

  ListedInstruction listed = lua54::list_word(proto, pc, as_lua54(word));
  const std::string k = field::k.get(word) != 0 ? "k" : "";
  switch (opcode_of(word)) {
    case Opcode::newtable:
    case Opcode::setlist:
      listed.fields = {text(field::a), text(table_fields.small), text(table_fields.large) + k};
      if (!k.empty()) {  // stock's remark scales the extra argument as in 5.4, and for SETLIST reads 5.4's C too
        const BitField low = opcode_of(word) == Opcode::setlist ? field::c : table_fields.large;
        listed.remarks = {std::to_string(low.get(word) + (std::int64_t{field::ax.get(proto.code[pc + 1])} << 8))};
      }
      break;
    case Opcode::vararg: listed.fields = {text(field::a), text(field::b), text(field::c) + k}; break;
    default: break;
  }
  return listed;
}

}  // namespace perigee::lua55
