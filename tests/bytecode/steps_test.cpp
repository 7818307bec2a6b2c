#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/lua53/instructions.h"
#include "compiler/bytecode/step.h"
#include "tests/bytecode/stock_lua.h"

namespace perigee::test {
namespace {

// The first step with this operation in stock Lua's code for a function of `x` and `y`, and its operands as text.
struct FoundStep {
  FoundStep(const Dialect& dialect, const std::string& body, Operation operation) {
    const LoadResult loaded =
        read_chunk(stock_chunk(dialect, "return function(x, y) " + body + " end"), "=test", dialect);
    const Proto& proto = *loaded.chunk->main->children[0];
    for (; pc < std::ssize(proto.code); pc += step.words) {
      step = decode(proto, pc);
      if (step.operation != operation) continue;
      operands = describe(proto, step.b) + " " + describe(proto, step.c);
      return;
    }
  }

  static std::string describe(const Proto& proto, Operand operand) {
    if (operand.kind == Operand::Kind::reg) return operand.index == 0 ? "x" : "y";
    if (operand.kind == Operand::Kind::floating) return std::to_string(operand.index) + ".0";
    if (operand.kind != Operand::Kind::constant) return std::to_string(operand.index);
    const Constant& constant = proto.constants[operand.index];
    if (constant.kind == Constant::Kind::integer) return std::to_string(constant.integer);
    return std::to_string(static_cast<int>(constant.floating)) + ".0";
  }

  int pc = 0;
  Step step;
  std::string operands;
};

TEST(Steps, OperandsKeepTheSourcesOrderAndSign) {
  const std::vector<std::pair<const char*, Operation>> operators{
      {"+", Operation::add},           {"-", Operation::subtract},
      {"*", Operation::multiply},      {"%", Operation::modulo},
      {"^", Operation::power},         {"/", Operation::divide},
      {"//", Operation::floor_divide}, {"&", Operation::bit_and},
      {"|", Operation::bit_or},        {"~", Operation::bit_xor},
      {"<<", Operation::shift_left},   {">>", Operation::shift_right},
      {"<", Operation::jump_if_less},  {"<=", Operation::jump_if_less_equal}};
  const std::vector<std::pair<std::string, std::string>> pairs{{"x", "y"},    {"x", "3"},   {"3", "x"},
                                                               {"x", "-127"}, {"x", "127"}, {"x", "0"}};
  for (const Dialect* dialect : both_dialects) {
    for (const auto& [symbol, operation] : operators) {
      for (const auto& [left, right] : pairs) {
        // 5.4 has no instruction for most operators with a number on the left, and loads it into a register.
        const bool commutes = std::string_view("+*&|~<<=").find(symbol) != std::string_view::npos;
        if (left == "3" && !commutes && dialect == &lua54_dialect) continue;
        const FoundStep found(*dialect, std::string("return ").append(left).append(symbol).append(" ").append(right),
                              operation);
        EXPECT_EQ(found.operands, std::string(left).append(" ").append(right)) << dialect->name << ' ' << symbol;
      }
    }
  }
}

TEST(Steps, ATestIncludesItsJump) {
  for (const Dialect* dialect : both_dialects) {
    const FoundStep found(*dialect, "if x > 2.0 then x = y end", Operation::jump_if_less);
    EXPECT_EQ(found.operands, "2.0 x");
    EXPECT_FALSE(found.step.expected);
    EXPECT_EQ(found.step.target, found.pc + 3);
    EXPECT_TRUE(FoundStep(*dialect, "return x or y", Operation::jump_if_truthy).step.expected);
  }
}

TEST(Steps, AListContinuesWhereItLeftOff) {
  std::string items;
  for (int i = 0; i < 30000; ++i) items += "1,";
  for (const Dialect* dialect : both_dialects) {
    const LoadResult loaded = read_chunk(stock_chunk(*dialect, "return {" + items + "}"), "=test", *dialect);
    const Proto& main = *loaded.chunk->main;
    int stored = 0;
    for (int pc = 0; pc < std::ssize(main.code); pc += decode(main, pc).words) {
      const Step step = decode(main, pc);
      if (step.operation != Operation::set_list) continue;
      ASSERT_EQ(step.b.index, stored);
      stored += step.count;
    }
    EXPECT_EQ(stored, 30000);
  }
}

TEST(Steps, TableSizesOfLua53RoundUp) {
  for (int size = 1; size < 5000; ++size) {
    const int encoded = lua53::encode_table_size(size);
    ASSERT_GE(lua53::decode_table_size(encoded), size);
    ASSERT_LT(lua53::decode_table_size(encoded - 1), size);
  }
  EXPECT_EQ(lua53::decode_table_size(511), INT32_MAX);
}

}  // namespace
}  // namespace perigee::test
