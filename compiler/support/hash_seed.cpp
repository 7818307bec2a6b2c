#include "compiler/support/hash_seed.h"

#include <chrono>

namespace perigee {
namespace {

// The system places the stack and the program at random, and asking it for random bytes would cost a call at each
// start.
std::uint64_t unpredictable_seed() {
  constexpr std::uint64_t factor = 0x9E3779B97F4A7C15;
  std::uint64_t seed = std::chrono::system_clock::now().time_since_epoch().count();
  for (const std::uint64_t* address : {&seed, &hash_seed})
    seed = folded_product(seed, factor) ^ reinterpret_cast<std::uintptr_t>(address);
  // With the top bit, the high half of a product is as wide as the other factor.
  return folded_product(folded_product(seed, factor), factor) | std::uint64_t{1} << 63 | 1;
}

}  // namespace

void choose_hash_seed() { [[maybe_unused]] static const bool is_chosen = (set_hash_seed(unpredictable_seed()), true); }

void set_hash_seed(std::uint64_t seed) {
  hash_seed = seed;
  for (std::size_t index = 0; index < hash_secret.size(); ++index) hash_secret[index] = scramble(scramble(index));
}

}  // namespace perigee
