// The secret behind the hashes of numbers, long strings and names. Without it, whoever supplies a program's data could
// choose keys that all collide. No order that a program can see depends on a hash.
#pragma once

#include <array>
#include <cstdint>

namespace perigee {

// The seed belongs to the process, so that a table's hash part needs no room for it. It is set once, by
// choose_hash_seed, and is odd.
inline std::uint64_t hash_seed = 0;
// What xxHash takes as its secret. From a seed, it would derive one anew for each long string.
inline std::array<std::uint64_t, 24> hash_secret{};

// Whatever hashes calls this first, on any thread. Only the first call has an effect.
void choose_hash_seed();

// For tests, while no state and no compilation is under way.
void set_hash_seed(std::uint64_t seed);

// The two halves of a full product, folded into one. Every bit of the result depends on most bits of the factors.
inline std::uint64_t folded_product(std::uint64_t one, std::uint64_t other) {
  const __uint128_t product = static_cast<__uint128_t>(one) * other;
  return static_cast<std::uint64_t>(product >> 64) ^ static_cast<std::uint64_t>(product);
}

// One round of hashing.
inline std::uint64_t scramble(std::uint64_t bits) { return folded_product(bits ^ hash_seed, hash_seed); }

}  // namespace perigee
