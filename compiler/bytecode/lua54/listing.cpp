// Lists one Lua 5.4 instruction.
#include "compiler/bytecode/listing_parts.h"
#include "compiler/bytecode/lua54/instructions.h"
#include "compiler/bytecode/operations.h"

namespace perigee::lua54 {
namespace {

// The value of each field in a layout, used or not.
std::array<int, 3> field_values(std::uint32_t word, const OpcodeInfo& described) {
  const int a = field::a.get(word);
  switch (described.layout) {
    case Layout::abx: return {a, field::bx.get(word)};
    case Layout::asbx: return {a, field::sbx.get(word)};
    case Layout::ax: return {field::ax.get(word)};
    case Layout::sj: return {field::sj.get(word)};
    case Layout::abc: break;
  }
  return {a, (described.b == FieldKind::signed_number ? field::sb : field::b).get(word),
          (described.c == FieldKind::signed_number ? field::sc : field::c).get(word)};
}

std::string value_count(int count, std::string_view direction) {
  return (count == open_count ? "all" : std::to_string(count)).append(" ").append(direction);
}

// The remarks that do not come from a single field.
void remark_on_step(const Proto& proto, int pc, std::uint32_t word, std::vector<std::string>& remarks) {
  const Step step = decode(proto, pc);
  const std::string destination = "to " + std::to_string(step.target + 1);
  switch (opcode_of(word)) {
    case Opcode::loadkx: remarks = {list_constant(proto, step.b.index)}; break;
    case Opcode::loadnil: remarks = {value_count(step.count, "out")}; break;
    case Opcode::newtable: remarks = {std::to_string(step.count)}; break;
    case Opcode::setlist:
      if (field::k.get(word) != 0) remarks = {std::to_string(step.b.index)};
      break;
    case Opcode::mmbini:
    case Opcode::mmbink:
      if (field::k.get(word) != 0) remarks.emplace_back("flip");
      break;
    case Opcode::call: remarks = {value_count(step.count, "in"), value_count(step.results, "out")}; break;
    case Opcode::tailcall: remarks = {std::to_string(field::b.get(word) - 1), "in"}; break;
    case Opcode::return_: remarks = {value_count(step.count, "out")}; break;
    case Opcode::vararg: remarks = {value_count(step.results, "out")}; break;
    case Opcode::forprep: remarks = {"exit", destination}; break;
    case Opcode::jmp:
    case Opcode::forloop:
    case Opcode::tforprep:
    case Opcode::tforloop: remarks = {destination}; break;
    default: break;
  }
}

}  // namespace

ListedInstruction list_instruction(const Proto& proto, int pc) { return list_word(proto, pc, proto.code[pc]); }

ListedInstruction list_word(const Proto& proto, int pc, std::uint32_t word) {
  const OpcodeInfo& described = info(opcode_of(word));
  const bool k = field::k.get(word) != 0;
  const std::array kinds{described.a, described.b, described.c};
  const std::array values = field_values(word, described);

  ListedInstruction listed{.name = described.name};
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (kinds[i] == FieldKind::unused) continue;
    const int value = values[i];
    listed.fields.push_back(std::to_string(value));
    if (kinds[i] == FieldKind::constant || (kinds[i] == FieldKind::reg_or_constant && k)) {
      listed.remarks.push_back(list_constant(proto, value));
    } else if (kinds[i] == FieldKind::upvalue) {
      listed.remarks.push_back(list_upvalue(proto.captures[value]));
    } else if (kinds[i] == FieldKind::child) {
      listed.remarks.push_back(list_address(*proto.children[value]));
    } else if (kinds[i] == FieldKind::event) {
      listed.remarks.emplace(listed.remarks.begin(), metamethod_of(operator_of(value)));
    }
  }

  if (described.k == KBit::flag) listed.fields.emplace_back(k ? "1" : "0");
  if (k && (described.k == KBit::selects || described.k == KBit::closes)) listed.fields.back() += 'k';
  remark_on_step(proto, pc, word, listed.remarks);
  return listed;
}

}  // namespace perigee::lua54
