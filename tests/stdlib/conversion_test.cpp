#include "vm/stdlib/string/conversion.h"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdio>
#include <limits>
#include <random>
#include <string>

namespace perigee {
namespace {

class ConversionTest : public testing::Test {
 protected:
  Conversion random_conversion(std::string_view letters) {
    const auto sometimes = [this] { return draw(4) == 0; };
    return {.letter = letters[draw(letters.size())],
            .pads_right = sometimes(),
            .pads_with_zeros = sometimes(),
            .shows_plus = sometimes(),
            .shows_space = sometimes(),
            .is_alternative = sometimes(),
            .width = static_cast<int>(draw(sometimes() ? 100 : 12)),
            .precision = static_cast<int>(draw(sometimes() ? 101 : 22)) - 1};
  }

  double power_of_ten() { return std::pow(10.0, static_cast<double>(draw(90)) - 40); }

  double random_float() {
    switch (draw(6)) {
      case 0: return std::bit_cast<double>(random());
      case 1: return std::ldexp(static_cast<double>(draw(4096)) - 2048, static_cast<int>(draw(24)) - 16);  // ties
      case 2: return static_cast<double>(draw(1'000'000)) / 1000;
      case 3: return std::nextafter(power_of_ten(), static_cast<double>(draw(2)) * 1e300);
      case 4: return static_cast<double>(draw(2000)) * power_of_ten();
      default: return std::ldexp(static_cast<double>(random()), static_cast<int>(draw(320)) - 200);
    }
  }

  static std::string spelling(const Conversion& conversion, const char* size) {
    std::string text = "%";
    text.append(conversion.pads_right ? "-" : "").append(conversion.pads_with_zeros ? "0" : "");
    text.append(conversion.shows_plus ? "+" : "").append(conversion.shows_space ? " " : "");
    text.append(conversion.is_alternative ? "#" : "");
    if (conversion.width != 0) text += std::to_string(conversion.width);
    if (conversion.precision >= 0) text.append(".").append(std::to_string(conversion.precision));
    return text.append(size) + conversion.letter;
  }

  template <typename Number>
  static std::string printed(const std::string& format, Number value) {
    std::array<char, 512> text{};
    std::snprintf(text.data(), text.size(), format.c_str(), value);
    return text.data();
  }

  std::uint64_t draw(std::uint64_t bound) { return random() % bound; }

  Space space{Allocator(), default_dialect};
  std::mt19937_64 random{1};
};

TEST_F(ConversionTest, IntegersComeOutAsFromPrintf) {
  for (int round = 0; round < 50'000; ++round) {
    const Conversion conversion = random_conversion("diuoxX");
    const auto bits = static_cast<long long>(random());
    const long long value = round % 50 == 0 ? std::numeric_limits<long long>::min() : bits >> draw(64);
    TextBuffer buffer(space);
    append_integer(buffer, conversion, value);
    const std::string format = spelling(conversion, "ll");
    ASSERT_EQ(buffer.view(), printed(format, value)) << format;
  }
}

TEST_F(ConversionTest, FloatsComeOutAsFromPrintf) {
  for (int round = 0; round < 300'000; ++round) {
    const Conversion conversion = random_conversion("fffeEgGa");
    const double value = random_float();
    TextBuffer buffer(space);
    append_float(buffer, conversion, value);
    const std::string format = spelling(conversion, "");
    ASSERT_EQ(buffer.view(), printed(format, value)) << format << " of " << printed("%a", value);
  }
}

TEST_F(ConversionTest, TheLongestFloatFits) {
  TextBuffer buffer(space);
  append_float(buffer, {.letter = 'f', .precision = 99}, std::numeric_limits<double>::lowest());
  EXPECT_EQ(buffer.view(), printed("%.99f", std::numeric_limits<double>::lowest()));
}

}  // namespace
}  // namespace perigee
