// The intrinsics of the math library.
#include <cmath>
#include <numbers>

#include "compiler/dialect/luajit.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit::intrinsics {
namespace {

// It declines unless there is one argument, a number.
void with_number(const BuiltinCall& call, Then<Boxed> build_case) {
  if (call.count == 1 && call.has(0, number_tags)) call.for_each_tag(0, build_case);
}

// The same, for a function that leaves an integer as it is.
void with_float(const BuiltinCall& call, Then<Node*> build_case) {
  with_number(call, [&](Boxed number) {
    if (tag_of(number.tag) == Tag::integer) call.finish({number});
    build_case(number.payload);
  });
}

// A float that has been rounded, as an integer.
Boxed expect_integer(Builder& b, Node* whole) {
  if (has_doubles(b)) b.guard(!is_minus_zero(b, whole));
  return integer(b, to_integer(b, floating(b, whole)));
}

void round_by(Builder& b, const BuiltinCall& call, Op rounding) {
  with_float(call, [&](Node* number) {
    Node* whole = b.compute(rounding, number);
    if (has_doubles(b) && b.feedback().result.has(Tag::floating)) {
      const auto as_it_is = [&] { call.finish({floating(b, whole)}); };
      b.when(is_minus_zero(b, whole), as_it_is, odds::seldom);
      b.when(!has_safe_magnitude(b, whole), as_it_is, odds::seldom);
    }
    call.finish({expect_integer(b, whole)});
  });
}

template <double (*function)(double)>
void apply(Builder& b, const BuiltinCall& call) {
  with_number(call, [&](Boxed number) {
    call.finish({floating(b, b.call_helper(helpers::of_float<function>, to_float(b, number)))});
  });
}

void scale(Builder& b, const BuiltinCall& call, double factor) {
  with_number(call, [&](Boxed number) {
    call.finish({floating(b, b.compute(Op::float_multiply, to_float(b, number), b.float_constant(factor)))});
  });
}

// Goes on from the argument at `index`, with the `best` of those before it.
[[noreturn]] void find_extreme(Builder& b, const BuiltinCall& call, bool wants_largest, Boxed best, int index) {
  if (index == call.count) call.finish({best});
  const auto go_on_with = [&](Boxed better) { find_extreme(b, call, wants_largest, better, index + 1); };
  call.for_each_tag(index, [&](Boxed next) {
    // The rival wins only if it is strictly better.
    const bool prefers_next = rule::extremes_prefer_later(b.state.dialect);
    const Boxed favourite = prefers_next ? next : best;
    const Boxed rival = prefers_next ? best : next;
    if (best.tag != next.tag) {
      Node* old = to_exact_float(b, favourite);
      Node* other = to_exact_float(b, rival);
      b.when(wants_largest ? is_less_float(old, other) : is_less_float(other, old), [&] { go_on_with(rival); });
      go_on_with(favourite);
    } else if (tag_of(best.tag) == Tag::integer) {
      const Check is_better = wants_largest ? is_less(best.payload, next.payload) : is_less(next.payload, best.payload);
      go_on_with(integer(b, b.select(is_better, next.payload, best.payload)));
    } else {
      go_on_with(floating(
          b, b.compute(wants_largest ? Op::float_greater : Op::float_lesser, rival.payload, favourite.payload)));
    }
  });
}

void extreme(Builder& b, const BuiltinCall& call, bool wants_largest) {
  if (call.count == 0 || call.count > tuning::most_extreme_arguments) return;
  for (int index = 0; index < call.count; ++index) {
    if (!call.has(index, number_tags)) return;
  }
  call.for_each_tag(0, [&](Boxed first) { find_extreme(b, call, wants_largest, first, 1); });
}

}  // namespace

void math_abs(Builder& b, const BuiltinCall& call) {
  with_number(call, [&](Boxed number) {
    if (tag_of(number.tag) == Tag::floating) call.finish({floating(b, b.compute(Op::float_absolute, number.payload))});
    Node* negated = b.compute(Op::subtract, 0, number.payload);
    call.finish({integer(b, b.select(is_less(number.payload, 0), negated, number.payload))});
  });
}

void math_ceil(Builder& b, const BuiltinCall& call) { round_by(b, call, Op::float_ceil); }
void math_floor(Builder& b, const BuiltinCall& call) { round_by(b, call, Op::float_floor); }

void math_to_integer(Builder& b, const BuiltinCall& call) {
  with_float(call, [&](Node* number) { call.finish({integer(b, b.exact_integer(number))}); });
}

void math_acos(Builder& b, const BuiltinCall& call) { apply<std::acos>(b, call); }
void math_asin(Builder& b, const BuiltinCall& call) { apply<std::asin>(b, call); }
void math_cos(Builder& b, const BuiltinCall& call) { apply<std::cos>(b, call); }
void math_exp(Builder& b, const BuiltinCall& call) { apply<std::exp>(b, call); }
void math_log(Builder& b, const BuiltinCall& call) { apply<std::log>(b, call); }
void math_sin(Builder& b, const BuiltinCall& call) { apply<std::sin>(b, call); }
void math_tan(Builder& b, const BuiltinCall& call) { apply<std::tan>(b, call); }

void math_degrees(Builder& b, const BuiltinCall& call) { scale(b, call, 180 / std::numbers::pi); }
void math_radians(Builder& b, const BuiltinCall& call) { scale(b, call, std::numbers::pi / 180); }

void math_atan(Builder& b, const BuiltinCall& call) {
  if (has_doubles(b)) return apply<std::atan>(b, call);  // there it takes no second argument
  const auto finish = [&](Boxed y, Node* x) {
    call.finish({floating(b, b.call_helper(helpers::angle, to_float(b, y), x))});
  };
  with_number(call, [&](Boxed y) { finish(y, b.float_constant(1)); });
  if (call.count != 2 || !call.has(0, number_tags) || !call.has(1, number_tags)) return;
  call.for_each_tag(0, [&](Boxed y) { call.for_each_tag(1, [&](Boxed x) { finish(y, to_float(b, x)); }); });
}

void math_sqrt(Builder& b, const BuiltinCall& call) {
  with_number(call, [&](Boxed number) { call.finish({floating(b, b.compute(Op::float_sqrt, to_float(b, number)))}); });
}

void math_max(Builder& b, const BuiltinCall& call) { extreme(b, call, true); }
void math_min(Builder& b, const BuiltinCall& call) { extreme(b, call, false); }

// For positive numbers, it is `%`.
void math_fmod(Builder& b, const BuiltinCall& call) {
  if (call.count != 2 || !call.has(0, number_tags) || !call.has(1, number_tags)) return;
  call.for_each_tag(0, [&](Boxed left) {
    call.for_each_tag(1, [&](Boxed right) {
      if (tag_of(left.tag) == Tag::integer && tag_of(right.tag) == Tag::integer) {
        b.guard(!is_less(left.payload, 0));
        b.guard(is_less(0, right.payload));
        call.finish({integer(b, calculate_integers(b, Metamethod::modulo, left.payload, right.payload))});
      }
      Node* dividend = to_float(b, left);
      Node* divisor = to_float(b, right);
      b.guard(is_at_most_float(b.float_constant(0), dividend));
      b.guard(is_less_float(b.float_constant(0), divisor));
      calculate_floats(b, Metamethod::modulo, dividend, divisor, [&](Node* rest) { call.finish({floating(b, rest)}); });
    });
  });
}

void math_modf(Builder& b, const BuiltinCall& call) {
  with_number(call, [&](Boxed number) {
    if (tag_of(number.tag) == Tag::integer && !has_doubles(b)) call.finish({number, floating(b, b.float_constant(0))});
    Node* value = to_float(b, number);
    const auto split_by = [&](Op rounding) {
      Node* whole = b.compute(rounding, value);
      // Where numbers are doubles, the fraction of a negative one is negative even if it is zero.
      Node* fraction = has_doubles(b) && rounding == Op::float_ceil
                           ? b.compute(Op::float_negate, b.compute(Op::float_subtract, whole, value))
                           : b.compute(Op::float_subtract, value, whole);
      call.finish({expect_integer(b, whole), floating(b, fraction)});
    };
    b.when(is_less_float(value, b.float_constant(0)), [&] { split_by(Op::float_ceil); }, odds::sometimes);
    split_by(Op::float_floor);
  });
}

void math_random(Builder& b, const BuiltinCall& call) {
  if (call.count > 2) return;
  for (int index = 0; index < call.count; ++index) {
    if (!call.has(index, Tag::integer)) return;
  }
  const bool wants_fraction = call.count == 0;
  Node* low = call.count == 2 ? call.expect(0, Tag::integer) : b.constant(1);
  Node* high = wants_fraction ? low : call.expect(call.count - 1, Tag::integer);
  Node* drawn = b.call_helper(helpers::random, b.object_constant(&call.function), wants_fraction, low, high);
  call.finish({helper_result(b, drawn, {wants_fraction ? Tag::floating : Tag::integer})});
}

void math_type(Builder& b, const BuiltinCall& call) {
  with_number(call, [&](Boxed number) {
    call.finish({b.constant_value(b.state.number_type_names[tag_of(number.tag) == Tag::integer ? 0 : 1])});
  });
}

}  // namespace perigee::jit::intrinsics
