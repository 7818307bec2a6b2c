// The generators behind math.random. Each gives the numbers that its dialect's stock Lua gives for the same seed.
//
// The state's generator is the data of a userdata, which is upvalue 0 of `random` and of `randomseed`.
// rule::random_source says which class it is.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include "vm/stdlib/rules/math.h"

namespace perigee {

// xoshiro256**, by Blackman and Vigna.
class Xoshiro {
 public:
  Xoshiro(std::uint64_t first_seed, std::uint64_t second_seed) : words_{first_seed, 0xff, second_seed, 0} {
    for (int count = 0; count < 16; ++count) next();
  }

  std::uint64_t next() {
    const auto [a, b, c, d] = words_;
    words_ = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, std::rotl(b ^ d, 45)};
    return std::rotl(b * 5, 7) * 9;
  }

  // In [0, 1).
  static double to_float(std::uint64_t drawn) {
    return static_cast<double>(static_cast<std::int64_t>(drawn >> 11)) * 0x1p-53;
  }

  // In [low, high], which is not empty. Draws again until a number fits, so that none is favoured.
  std::int64_t to_interval(std::uint64_t drawn, std::int64_t low, std::int64_t high) {
    const std::uint64_t span = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
    const std::uint64_t mask = span == 0 ? 0 : ~std::uint64_t{0} >> std::countl_zero(span);
    while ((drawn & mask) > span) drawn = next();
    return static_cast<std::int64_t>((drawn & mask) + static_cast<std::uint64_t>(low));
  }

 private:
  std::array<std::uint64_t, 4> words_;
};

// The sequence of the GNU C library's random() and rand(): each word is the sum of those 3 and 31 places before it.
class AdditiveGenerator {
 public:
  explicit AdditiveGenerator(std::uint32_t seed) {
    constexpr std::int64_t modulus = 0x7fff'ffff;
    std::int64_t word = static_cast<std::int32_t>(seed == 0 ? 1 : seed);
    for (std::uint32_t& each : words_) {
      each = static_cast<std::uint32_t>(word);
      word = (word * 16807 % modulus + modulus) % modulus;
    }
    for (std::size_t count = 0; count < words_.size() * 10; ++count) next();
  }

  // 31 bits.
  std::uint64_t next() {
    const std::uint32_t sum = words_[oldest_] += words_[recent_];
    oldest_ = oldest_ + 1 == words_.size() ? 0 : oldest_ + 1;
    recent_ = recent_ + 1 == words_.size() ? 0 : recent_ + 1;
    return sum >> 1;
  }

  // In [0, 1).
  static double to_float(std::uint64_t drawn) {
    return static_cast<double>(static_cast<std::int64_t>(drawn)) * 0x1p-31;
  }

  // In [low, high], which is not empty, and where `high - low` does not overflow.
  static std::int64_t to_interval(std::uint64_t drawn, std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(to_float(drawn) * (static_cast<double>(high - low) + 1));
  }

 private:
  std::array<std::uint32_t, 31> words_;
  std::size_t oldest_ = 3;
  std::size_t recent_ = 0;
};

}  // namespace perigee
