// For an instruction set that a Proto holds under 5.3's opcodes: the way between those and the numbers in a chunk.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>

#include "compiler/bytecode/lua53/instructions.h"

namespace perigee {

class Renumbering {
 public:
  // In the order of their numbers in a chunk.
  constexpr Renumbering(std::initializer_list<lua53::Opcode> opcodes) {
    in_proto_.fill(unknown);
    for (std::uint8_t number = 0; const lua53::Opcode opcode : opcodes) {
      in_proto_[number] = static_cast<std::uint8_t>(opcode);
      in_chunk_[static_cast<std::uint8_t>(opcode)] = number++;
    }
  }

  // An opcode that the chunk's instruction set lacks becomes one that no decoder knows.
  [[nodiscard]] constexpr std::uint32_t to_proto(std::uint32_t word) const { return through(in_proto_, word); }
  [[nodiscard]] constexpr std::uint32_t to_chunk(std::uint32_t word) const { return through(in_chunk_, word); }

 private:
  static constexpr std::uint8_t unknown = lua53::field::opcode.max();
  using Numbers = std::array<std::uint8_t, unknown + 1>;

  static constexpr std::uint32_t through(const Numbers& numbers, std::uint32_t word) {
    return lua53::field::opcode.with(word, numbers[lua53::field::opcode.get(word)]);
  }

  Numbers in_proto_{};
  Numbers in_chunk_{};
};

}  // namespace perigee
