// math.random with LuaJIT's sequence for each seed.
#include "vm/stdlib/math/random.h"

#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "vm/runtime/conversions.h"
#include "vm/stdlib/luajit/functions.h"

namespace perigee::luajit {
namespace {

// A combined Tausworthe generator with a period of 2^223, from L'Ecuyer's "Tables of maximally equidistributed combined
// LFSR generators". The letters are that paper's.
class Tausworthe {
 public:
  explicit Tausworthe(double seed) {
    for (std::size_t index = 0; index < words_.size(); ++index) {
      seed = seed * std::numbers::pi + std::numbers::e;
      // A component uses its top k bits, which must not all be zero.
      const std::uint64_t least = std::uint64_t{1} << (64 - components[index].k);
      words_[index] = std::bit_cast<std::uint64_t>(seed);
      if (words_[index] < least) words_[index] += least;
    }
    for (int count = 0; count < 10; ++count) next_fraction();
  }

  // In [0, 1).
  double next_fraction() {
    const std::uint64_t bits = step<0>() ^ step<1>() ^ step<2>() ^ step<3>();
    return static_cast<double>(static_cast<std::int64_t>(bits << 12 >> 12)) * 0x1p-52;
  }

 private:
  struct Component {
    int k;
    int q;
    int s;
  };
  static constexpr std::array<Component, 4> components{{{63, 31, 18}, {58, 19, 28}, {55, 24, 7}, {47, 21, 8}}};

  template <std::size_t index>
  std::uint64_t step() {
    constexpr Component own = components[index];
    std::uint64_t& word = words_[index];
    const std::uint64_t feedback = (word << own.q ^ word) >> (own.k - own.s);
    return word = (word >> (64 - own.k) << (64 - own.k + own.s)) ^ feedback;
  }

  std::array<std::uint64_t, 4> words_{};
};

// The bounds are not checked, and need not be whole.
double scaled(double fraction, double low, double high) { return std::floor(fraction * (high - low + 1)) + low; }

Outcome random_number(Call call) {
  const double fraction = generator_of<Tausworthe>(call).next_fraction();
  if (call.count() == 0) return call.result(Value::floating(fraction));
  const double first = call.number(1);
  const double number = call.count() == 1 ? std::floor(fraction * first) + 1 : scaled(fraction, first, call.number(2));
  return call.result(number_from(call.state().dialect, number));
}

Value draw_number(NativeFunction& random, bool wants_fraction, std::int64_t low, std::int64_t high) noexcept {
  auto* generator = find_generator<Tausworthe>(random);
  if (generator == nullptr) return {};
  if (wants_fraction) return Value::floating(generator->next_fraction());
  if (low > high || !is_safe_integer(high - low + 1)) return {};
  return Value::integer(low +
                        static_cast<std::int64_t>(generator->next_fraction() * static_cast<double>(high - low + 1)));
}

Outcome seed_generator(Call call) {
  generator_of<Tausworthe>(call) = Tausworthe(call.number(1));
  return call.result();
}

}  // namespace

void add_random_functions(State& state, Table* library) {
  perigee::add_random_functions(state, library, {random_number, seed_generator, draw_number},
                                new_generator(state, Tausworthe(0)));
}

}  // namespace perigee::luajit
