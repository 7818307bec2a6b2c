// Keys that were chosen to collide under one seed spread under another, and no two processes have the same seed.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "compiler/support/hash_seed.h"
#include "vm/object/hash_part.h"

namespace perigee::test {
namespace {

constexpr std::uint32_t bucket_count = 256;
constexpr std::size_t chosen_count = 200;

// `hash_of` gives the hash of the key with a number. Gives the longest chain of the keys that had one bucket.
template <typename Hash>
int longest_chain_of_chosen_keys(Hash hash_of) {
  std::vector<std::uint64_t> chosen;
  const std::uint64_t own_seed = hash_seed;
  set_hash_seed(0x9e3779b97f4a7c15);
  for (std::uint64_t number = 1; chosen.size() < chosen_count && number < 1'000'000; ++number) {
    if (hash_of(number) % bucket_count == 1) chosen.push_back(number);
  }
  set_hash_seed(own_seed);
  EXPECT_EQ(chosen.size(), chosen_count);

  std::vector<int> chains(bucket_count);
  for (const std::uint64_t number : chosen) ++chains[hash_of(number) % bucket_count];
  return std::ranges::max(chains);
}

class Hashing : public testing::Test {
 protected:
  static constexpr std::uint32_t capacity = bucket_count / HashPart::buckets_per_entry;
  static constexpr int longest_likely_chain = 16;

  Hashing() { choose_hash_seed(); }

  std::vector<std::uint64_t> storage = std::vector<std::uint64_t>(HashPart::size_for(capacity) / sizeof(std::uint64_t));
  const HashPart* part = new (storage.data()) HashPart(capacity);
};

TEST_F(Hashing, ChosenIntegersAndFloatsDoNotCollide) {
  for (const int shift : {0, 8, 20, 40}) {
    const auto of_integer = [&](std::uint64_t number) { return part->hash_of(Value::integer(number << shift)); };
    EXPECT_LE(longest_chain_of_chosen_keys(of_integer), longest_likely_chain) << shift;
  }
  const auto of_float = [&](std::uint64_t number) { return part->hash_of(Value::floating(number + 0.5)); };
  EXPECT_LE(longest_chain_of_chosen_keys(of_float), longest_likely_chain);
}

TEST_F(Hashing, ChosenLongStringsDoNotCollide) {
  // xxHash has a method for each of these lengths.
  for (const std::size_t length : {41, 200, 300}) {
    const auto of_string = [&](std::uint64_t number) {
      std::string text = std::to_string(number);
      text.resize(length, ' ');
      String string(ObjectKind::long_string, length);
      string.data = text.data();
      return part->hash_of(&string);
    };
    EXPECT_LE(longest_chain_of_chosen_keys(of_string), longest_likely_chain) << length;
  }
}

TEST_F(Hashing, NearbyIntegersHaveNeighbouringBuckets) {
  for (std::uint64_t key = 1 << 20; key < (1 << 20) + bucket_count - 1; ++key)
    ASSERT_EQ(part->hash_bits(key + 1), part->hash_bits(key) + 1);
}

TEST_F(Hashing, AnotherProcessHasAnotherSeed) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");  // the child is this program, started anew
  const std::string own = std::to_string(hash_seed);
  setenv("PARENT_HASH_SEED", own.c_str(), 0);
  const char* parent = std::getenv("PARENT_HASH_SEED");
  EXPECT_EXIT(std::_Exit(own != parent ? 0 : 1), testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace perigee::test
