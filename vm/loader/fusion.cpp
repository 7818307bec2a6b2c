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

void fuse(std::span<Instruction> instructions) {
  for (std::size_t index = 0; index < instructions.size();) {
    Instruction& first = instructions[index];
    index += size_of(first.plain);
    first.opcode =
        index == instructions.size()
            ? first.plain
            : fused_opcodes[static_cast<std::size_t>(first.plain)][static_cast<std::size_t>(instructions[index].plain)];
  }
}

}  // namespace perigee
