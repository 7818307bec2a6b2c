// Lists one Lua 5.3 instruction.
#include <algorithm>

#include "compiler/bytecode/listing_parts.h"
#include "compiler/bytecode/lua53/instructions.h"

namespace perigee::lua53 {
namespace {

// Constants are listed as -1, -2 and so on.
std::string constant_number(int index) { return std::to_string(-1 - index); }

void list_abc(const Proto& proto, std::uint32_t word, const OpcodeInfo& described, ListedInstruction& listed) {
  const std::array kinds{described.a, described.b, described.c};
  const std::array values{field::a.get(word), field::b.get(word), field::c.get(word)};
  // Where either of two fields may be a constant, a dash stands for the one that is not.
  const bool has_two_choices = std::ranges::count(kinds, FieldKind::reg_or_constant) == 2;
  const bool shows_dashes =
      has_two_choices && described.a != FieldKind::upvalue && std::ranges::max(values) >= constant_bit;

  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (kinds[i] == FieldKind::unused) continue;
    // Stock luac shows any large value as a constant's number, even a size.
    const int constant = values[i] - constant_bit;
    listed.fields.push_back(constant >= 0 ? constant_number(constant) : std::to_string(values[i]));
    if (kinds[i] == FieldKind::upvalue) {
      listed.remarks.push_back(list_upvalue(proto.captures[values[i]]));
    } else if (kinds[i] == FieldKind::reg_or_constant && (constant >= 0 || shows_dashes)) {
      listed.remarks.push_back(constant >= 0 ? list_constant(proto, constant) : "-");
    }
  }
}

}  // namespace

ListedInstruction list_instruction(const Proto& proto, int pc) {
  const std::uint32_t word = proto.code[pc];
  const OpcodeInfo& described = info(opcode_of(word));
  const std::string a = std::to_string(field::a.get(word));
  const int bx = field::bx.get(word);

  ListedInstruction listed{.name = described.name};
  if (described.layout == Layout::abc) {
    list_abc(proto, word, described, listed);
  } else if (described.layout == Layout::asbx) {
    listed.fields = {a, std::to_string(field::sbx.get(word))};
    listed.remarks = {"to", std::to_string(pc + 2 + field::sbx.get(word))};
  } else if (described.layout == Layout::ax) {
    listed.fields = {constant_number(field::ax.get(word))};
    listed.remarks = {list_constant(proto, field::ax.get(word))};
  } else if (described.b == FieldKind::constant) {
    listed.fields = {a, constant_number(bx)};
    listed.remarks = {list_constant(proto, bx)};
  } else if (described.b == FieldKind::child) {
    listed.fields = {a, std::to_string(bx)};
    listed.remarks = {list_address(*proto.children[bx])};
  } else {
    listed.fields = {a};
  }

  if (opcode_of(word) == Opcode::setlist) {
    // Its EXTRAARG gets no line, and shows here as a whole word.
    const bool extended = field::c.get(word) == 0;
    listed.words = extended ? 2 : 1;
    listed.remarks = {std::to_string(extended ? static_cast<std::int32_t>(proto.code[pc + 1]) : field::c.get(word))};
  }
  return listed;
}

}  // namespace perigee::lua53
