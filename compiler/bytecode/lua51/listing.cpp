// Lists one Lua 5.1 instruction, as it is in a chunk.
#include "compiler/bytecode/listing_parts.h"
#include "compiler/bytecode/lua51/instructions.h"
#include "compiler/bytecode/translation.h"
#include "compiler/support/zero_bytes.h"

namespace perigee::lua51 {
namespace {

ListedInstruction list_global(const Proto& proto, std::uint32_t word) {
  const int index = field::bx.get(word);
  const Constant& name = proto.constants[index];
  return {
      opcode_of(word) == opcode::getglobal ? "GETGLOBAL" : "SETGLOBAL",
      {std::to_string(field::a.get(word)), std::to_string(-1 - index)},
      {name.kind == Constant::Kind::string ? std::string(before_zero(name.string())) : list_constant(proto, index)}};
}

ListedInstruction list_capture(const Proto& proto, const Capture& capture) {
  if (capture.in_stack) return {"MOVE", {"0", std::to_string(capture.index)}};
  return {
      "GETUPVAL", {"0", std::to_string(capture.index - first_upvalue)}, {list_upvalue(proto.captures[capture.index])}};
}

}  // namespace

ListedInstruction list_instruction(const Proto& proto, int pc) {
  const std::uint32_t word = proto.code[pc];
  if (opcode_of(word) == opcode::getglobal || opcode_of(word) == opcode::setglobal) return list_global(proto, word);
  if (word == capture_word) return list_capture(proto, capture_at(proto, pc));
  if (is_close(word)) return {"CLOSE", {std::to_string(field::a.get(word) - 1)}};

  ListedInstruction listed = lua52::list_instruction(proto, pc);
  const std::string b = std::to_string(field::b.get(export_word(proto, pc)));
  switch (opcode_of(word)) {
    case Opcode::loadnil:
    case Opcode::getupval:
    case Opcode::setupval: listed.fields[1] = b; break;
    case Opcode::test: listed.fields.insert(listed.fields.begin() + 1, b); break;
    case Opcode::tforcall: listed.name = "TFORLOOP"; break;
    case Opcode::tforloop: listed.name = "JMP"; [[fallthrough]];
    case Opcode::jmp: listed.fields.erase(listed.fields.begin()); break;
    case Opcode::setlist:
      if (listed.words == 2) listed.remarks = {std::to_string(export_word(proto, pc + 1))};
      break;
    default: break;
  }
  return listed;
}

}  // namespace perigee::lua51
