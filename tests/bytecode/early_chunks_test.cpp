// What is particular to the chunks of Lua 5.1 and 5.2. tests/commands runs their code.
#include <gtest/gtest.h>

#include <cstring>
#include <string>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/lua53/instructions.h"
#include "tests/bytecode/stock_lua.h"

namespace perigee::test {
namespace {

// The numbers of some opcodes in a 5.1 chunk. Its fields lie as in 5.3.
using lua53::Opcode;
constexpr Opcode move{0};
constexpr Opcode loadnil{3};
constexpr Opcode getupval{4};
constexpr Opcode return_op{30};
constexpr Opcode tforloop{33};
constexpr Opcode setlist{34};
constexpr Opcode close_op{35};
constexpr Opcode closure{36};

constexpr std::size_t upvalue_count_at = 12 + 8 + sizeof "=test" + 8;  // after the header, the source and two lines
constexpr std::size_t code_at = upvalue_count_at + 4 + 4;

// Its main function has seven words of code, and a child with one upvalue.
std::string sample_chunk() { return stock_chunk(lua51_dialect, "local a, b = 1, 2 b = function() return a end b()"); }

std::string advice_on_code(std::string bytes, std::size_t pc, std::initializer_list<std::uint32_t> words) {
  std::memcpy(&bytes[code_at + 4 * pc], words.begin(), 4 * words.size());
  return read_chunk(bytes, "=test", lua51_dialect).advice;
}

TEST(EarlyChunks, CodeThatCannotBeTranslatedIsRefused) {
  using lua53::encode_abc;
  const std::string good = sample_chunk();
  const std::uint32_t make = encode_abc(closure, 1);
  const auto expect = [&](std::size_t pc, std::initializer_list<std::uint32_t> words, std::string_view rule) {
    const std::string advice = advice_on_code(good, pc, words);
    EXPECT_NE(advice.find(rule), std::string::npos) << rule << ": " << advice;
  };
  EXPECT_EQ(advice_on_code(good, 0, {make, encode_abc(move, 0, 0)}), "");
  expect(0, {make, encode_abc(move, 0, 1)}, "capture different variables");
  expect(3, {encode_abc(return_op, 0, 1)}, "a closure lacks an upvalue");
  expect(3, {encode_abc(getupval, 0, 0)}, "not in the enclosing function");
  expect(3, {encode_abc(move, 0, 256)}, "not in the enclosing function");
  expect(2, {lua53::encode_abx(closure, 1, 1)}, "a function is out of range");
  expect(0, {encode_abc(getupval, 0, 0)}, "an upvalue is out of range");  // the environment is none
  expect(0, {encode_abc(getupval, 0, 511)}, "field is out of range");
  expect(0, {encode_abc(loadnil, 1, 0)}, "field is out of range");
  expect(0, {encode_abc(close_op, 255)}, "field is out of range");
  expect(0, {encode_abc(setlist, 0, 1, 0), ~std::uint32_t{0}}, "field is out of range");
  expect(0, {encode_abc(tforloop, 0, 0, 1)}, "the steps of a loop do not match");
  expect(6, {encode_abc(setlist, 0, 1, 0)}, "half of a pair");
  expect(0, {encode_abc(Opcode{38}, 0)}, "an unknown instruction");
}

TEST(EarlyChunks, ASmallChunkCannotClaimManyUpvalues) {
  std::string bytes = sample_chunk();
  bytes[upvalue_count_at] = static_cast<char>(250);
  for (const std::string& chunk : {bytes, bytes + std::string(1000, '\0')})
    EXPECT_NE(read_chunk(chunk, "=test", lua51_dialect).advice.find("more upvalues than code"), std::string::npos);
}

TEST(EarlyChunks, TheTableOfArgumentsNeedsARegister) {
  std::string bytes = stock_chunk(lua51_dialect, "return");
  const auto advice_with = [&](int parameters, int vararg_flags) {
    bytes[upvalue_count_at + 1] = static_cast<char>(parameters);
    bytes[upvalue_count_at + 2] = static_cast<char>(vararg_flags);
    return read_chunk(bytes, "=test", lua51_dialect).advice;
  };
  EXPECT_EQ(advice_with(1, 7), "");
  EXPECT_NE(advice_with(1, 6).find("'arg' has no register"), std::string::npos);
  EXPECT_NE(advice_with(2, 7).find("too few registers"), std::string::npos);
}

}  // namespace
}  // namespace perigee::test
