// How the dialects differ in their math libraries.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// atan2, cosh, log10, pow, sinh and tanh exist.
inline constexpr Flag has_old_math_functions{yes, yes, yes, yes, no, yes};

// math.fmod is also called math.mod.
inline constexpr Flag has_math_mod{yes, no, no, no, no, no};

// math.log takes a base.
inline constexpr Flag log_takes_base{no, yes, yes, yes, yes, yes};

enum class RandomSource : std::uint8_t {
  rand_with_ints,     // C's rand(). The bounds and the seed are C ints.
  rand_with_doubles,  // C's rand(). The bounds are any numbers, and seeding skips a number.
  posix_random,       // POSIX's random()
  xoshiro,            // xoshiro256**. It starts from a random seed, and takes any interval and 0.
  tausworthe,         // LuaJIT's. The bounds and the seed are any numbers.
};

// Where math.random gets its numbers.
inline constexpr Rule<RandomSource> random_source{RandomSource::rand_with_ints, RandomSource::rand_with_doubles,
                                                  RandomSource::posix_random,   RandomSource::xoshiro,
                                                  RandomSource::xoshiro,        RandomSource::tausworthe};

}  // namespace perigee::rule
