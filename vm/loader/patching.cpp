#include "vm/loader/patching.h"

#include "vm/loader/fusion.h"

namespace perigee {
namespace {

// By the two plain opcodes: the fused one, or else the first.
constexpr auto fused_opcodes = [] {
  std::array<std::array<Opcode, plain_opcode_count>, plain_opcode_count> table{};
  for (std::size_t first = 0; first < plain_opcode_count; ++first) table[first].fill(static_cast<Opcode>(first));
  for (std::size_t index = 0; index < fusions.size(); ++index) {
    const auto [first, second] = fusions[index];
    table[static_cast<std::size_t>(first)][static_cast<std::size_t>(second)] =
        static_cast<Opcode>(plain_opcode_count + index);
  }
  return table;
}();

}  // namespace

void remove_patches(std::span<Instruction> code) {
  for (std::size_t index = 0; index < code.size();) {
    Instruction& first = code[index];
    index += size_of(first.plain);
    first.opcode =
        index == code.size()
            ? first.plain
            : fused_opcodes[static_cast<std::size_t>(first.plain)][static_cast<std::size_t>(code[index].plain)];
  }
}

void patch_all(std::span<Instruction> code, Opcode patch) {
  for (std::size_t index = 0; index < code.size(); index += size_of(code[index].plain)) code[index].opcode = patch;
}

void set_patches(std::span<Instruction> code, Opcode patch, const std::function<bool(const Instruction&)>& wants_it) {
  remove_patches(code);
  Instruction* previous = nullptr;
  for (std::size_t index = 0; index < code.size(); index += size_of(code[index].plain)) {
    if (wants_it(code[index])) {
      code[index].opcode = patch;
      if (previous != nullptr) previous->opcode = unfused(*previous);
    }
    previous = &code[index];
  }
}

}  // namespace perigee
