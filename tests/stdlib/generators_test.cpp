#include "vm/stdlib/math/generators.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <limits>
#include <set>

namespace perigee {
namespace {

// The numbers are those of Debian's lua5.4 after math.randomseed(42).
TEST(Generators, XoshiroGivesTheSequenceOfStockLua) {
  Xoshiro generator(42, 0);
  EXPECT_NEAR(Xoshiro::to_float(generator.next()), 0.93081217803957, 1e-14);
  EXPECT_EQ(generator.to_interval(generator.next(), 1, 100), 50);
  EXPECT_EQ(generator.to_interval(generator.next(), 5, std::int64_t{1} << 40), 114416401744);
}

TEST(Generators, XoshiroReachesBothEndsOfAnInterval) {
  constexpr std::int64_t largest = std::numeric_limits<std::int64_t>::max();
  Xoshiro generator(1, 2);
  std::set<std::int64_t> seen;
  for (int round = 0; round < 100; ++round) seen.insert(generator.to_interval(generator.next(), largest - 2, largest));
  EXPECT_EQ(seen, (std::set{largest - 2, largest - 1, largest}));
}

#ifdef __GLIBC__
TEST(Generators, TheAdditiveOneGivesTheSequenceOfTheCLibrary) {
  for (const std::uint32_t seed : {0U, 1U, 42U, 0x7fff'ffffU, 0x8000'0000U, 0xdead'beefU, 0xffff'ffffU}) {
    AdditiveGenerator generator(seed);
    srandom(seed);
    for (int round = 0; round < 100; ++round) ASSERT_EQ(generator.next(), random()) << seed;
  }
}
#endif

}  // namespace
}  // namespace perigee
