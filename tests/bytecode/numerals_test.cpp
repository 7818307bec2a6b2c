#include "compiler/bytecode/numerals.h"

#include <gtest/gtest.h>

#include <bit>
#include <clocale>
#include <cstdio>
#include <limits>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "tests/bytecode/stock_lua.h"

namespace perigee::test {
namespace {

// The type and the bits of a numeral, and how it prints.
std::string describe_numeral(const Numeral& numeral) {
  NumeralBuffer buffer;
  if (const auto* integer = std::get_if<std::int64_t>(&numeral)) return std::string(format_integer(*integer, buffer));
  if (const auto* value = std::get_if<double>(&numeral)) {
    return std::string(format_float(*value, buffer)) + " " + std::to_string(std::bit_cast<std::int64_t>(*value));
  }
  return "nil";
}

void expect_numerals_as_stock(const std::vector<std::string>& texts) {
  std::string input;
  for (const std::string& text : texts) input += text + "\n";
  constexpr std::string_view script = R"(
    for line in io.lines() do
      local n = tonumber(line)
      print(math.type(n) == "float" and n .. " " .. string.unpack("j", string.pack("d", n)) or n)
    end)";
  std::istringstream expected(run_stock(lua54_dialect, script, input));
  for (const std::string& text : texts) {
    std::string line;
    std::getline(expected, line);
    ASSERT_EQ(describe_numeral(parse_numeral(text)), line) << text;
  }
}

TEST(Numerals, EdgeCasesReadAndPrintAsInStockLua) {
  std::istringstream words(R"(
      0 -0 -0.0 +1 --1 9223372036854775807 9223372036854775808 -9223372036854775808 -9223372036854775809
      18446744073709551616 0xffffffffffffffff 0x1ffffffffffffffff -0x8000000000000000 0x 0x. 0x.p1 0x1p 1e 1e+ . 1. .1
      inf nan -inf NAN infinity 0x1P+4 1E5 1e308 1e309 -1e309 1e-323 4.9e-324 2.4e-324 2.5e-324 1e-400 0e999999
      1e99999999999999999999 1e-99999999999999999999 0x1p99999999999999999999 0x1p1023 0x1p1024 0x1p-1074 0x1p-1075
      0x1.00000000000000001p-1075 0x1.00000000000008 0x1.000000000000080000001 0x1.fffffffffffff8p1023
      1e14 99999999999999.0 99999999999999.9 1e15 0.0001 0.00001 0.1 1,5 1f 0b1)");
  std::vector<std::string> texts{"", " ", " 1 ", "\t\v\f1\r", "1 2", "- 1", std::string("1\0", 2), "1\0051", "0\0301"};
  for (std::string word; words >> word;) texts.push_back(word);
  const std::string zeros(1000, '0');
  texts.insert(texts.end(), {zeros + "1", "1" + zeros, "0." + zeros + "1", "1" + zeros + "e-1000",
                             "." + zeros + "1e1001", "0xe03" + zeros + "p-4000", "0x." + zeros + "74p4004"});
  expect_numerals_as_stock(texts);
}

TEST(Numerals, RandomTextsReadAndPrintAsInStockLua) {
  std::mt19937_64 random(1);
  std::vector<std::string> texts;
  for (int i = 0; i < 20000; ++i) {
    constexpr std::string_view alphabet = "0001123456789..eEpxf-+ ";
    std::string noise = i % 3 == 0 ? "0x" : "";
    for (auto length = random() % 9; length > 0; --length) noise += alphabet[random() % alphabet.size()];
    texts.push_back(noise);

    const auto value = std::bit_cast<double>(i % 16 == 0 ? random() >> 12 : random());
    std::array<char, 64> buffer{};
    std::snprintf(buffer.data(), buffer.size(), i % 2 == 0 ? "%.*g" : "%.*a", static_cast<int>(random() % 22), value);
    texts.emplace_back(buffer.data());
  }
  expect_numerals_as_stock(texts);
}

TEST(Numerals, NotANumberKeepsItsSign) {
  NumeralBuffer buffer;
  EXPECT_EQ(format_float(std::numeric_limits<double>::quiet_NaN(), buffer), "nan");
  EXPECT_EQ(format_float(-std::numeric_limits<double>::quiet_NaN(), buffer), "-nan");
}

TEST(Numerals, TheLocalesDecimalPointIsUsedOutsideSourceCode) {
  ASSERT_NE(std::setlocale(LC_NUMERIC, "decimal_comma"), nullptr) << "LOCPATH must name the folder of this test";
  NumeralBuffer buffer;
  EXPECT_EQ(parse_numeral("3,5"), Numeral(3.5));
  EXPECT_EQ(parse_numeral("3.5"), Numeral(3.5));
  EXPECT_EQ(parse_numeral(" 0x,1"), Numeral(0.0625));
  EXPECT_EQ(parse_numeral("3,5.1"), Numeral());
  EXPECT_EQ(parse_numeral("3,5", false), Numeral());
  EXPECT_EQ(format_float(3.5, buffer), "3,5");
  EXPECT_EQ(format_float(3, buffer), "3,0");
  std::setlocale(LC_NUMERIC, "C");
}

}  // namespace
}  // namespace perigee::test
