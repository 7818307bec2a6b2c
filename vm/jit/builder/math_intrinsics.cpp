// The intrinsics of the math library. intrinsics.cpp has the rules that they follow.
#include <cmath>
#include <limits>

#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {

bool Translator::translate_random(NativeFunction& function, int first, int count) {
  if (count > 2) return false;
  for (int index = 0; index < count; ++index) {
    if (!argument_tags(first, index).is_only(Tag::integer)) return false;
  }
  Node* low = count == 2 ? expect(first, Tag::integer) : constant(1);
  Node* high = count != 0 ? expect(first + count - 1, Tag::integer) : low;
  Node* drawn = call_helper(helpers::random, {object_constant(&function), constant(count == 0 ? 1 : 0), low, high});
  finish_call({helper_result(drawn, {count == 0 ? Tag::floating : Tag::integer}, false)});
  return true;
}

// Goes on from the argument at `index`, with the `best` of those before it.
void Translator::find_extreme(bool wants_largest, Boxed best, int first, int index, int count) {
  if (index == count) return finish_call({best});
  const auto go_on_with = [&](Boxed better) { find_extreme(wants_largest, better, first, index + 1, count); };
  for_each_tag(first + index, argument_tags(first, index), [&](Boxed next) {
    if (best.tag != next.tag) {
      Node* x = to_exact_float(best);
      Node* y = to_exact_float(next);
      if (when({{Relation::float_less}, wants_largest ? x : y, wants_largest ? y : x}, [&] { go_on_with(next); }))
        go_on_with(best);
    } else if (tag_of(best.tag) == Tag::integer) {
      const Check is_better = wants_largest ? is_less(best.payload, next.payload) : is_less(next.payload, best.payload);
      go_on_with(integer(select(is_better, next.payload, best.payload)));
    } else {
      go_on_with(floating(compute(wants_largest ? Op::float_maximum : Op::float_minimum, next.payload, best.payload)));
    }
  });
}

// For positive numbers, math.fmod is `%`.
bool Translator::translate_remainder(int first) {
  if (!argument_tags(first, 1).is_within(number_tags)) return false;
  for_each_tag(first, argument_tags(first, 0), [&](Boxed left) {
    for_each_tag(first + 1, argument_tags(first, 1), [&](Boxed right) {
      if (tag_of(left.tag) == Tag::integer && tag_of(right.tag) == Tag::integer) {
        guard(!is_less(left.payload, constant(0)));
        guard(is_less(constant(0), right.payload));
        return finish_call({integer(divide_integers(Metamethod::modulo, left.payload, right.payload))});
      }
      Node* dividend = to_float(left);
      Node* divisor = to_float(right);
      guard({{Relation::float_less_equal}, float_constant(0), dividend});
      guard({{Relation::float_less}, float_constant(0), divisor});
      finish_call({floating(calculate_floats(Metamethod::modulo, dividend, divisor))});
    });
  });
  return true;
}

// A whole float as an integer. The conversion gives the smallest one for whatever does not fit.
Node* Translator::expect_fitting(Node* whole) {
  Node* converted = compute(Op::float_to_integer, whole);
  guard(!is_equal(converted, constant(std::numeric_limits<std::int64_t>::min())));
  return converted;
}

// math.modf.
void Translator::split_number(Boxed number) {
  if (tag_of(number.tag) == Tag::integer) return finish_call({number, floating(float_constant(0))});
  const auto split_by = [&](Op rounding) {
    Node* whole = compute(rounding, number.payload);
    finish_call({integer(expect_fitting(whole)), floating(compute(Op::float_subtract, number.payload, whole))});
  };
  if (when({{Relation::float_less}, number.payload, float_constant(0)}, [&] { split_by(Op::float_ceil); }, 0.2F))
    split_by(Op::float_floor);
}

bool Translator::translate_math_intrinsic(Intrinsic intrinsic, int first, int count) {
  const TagSet tags = argument_tags(first, 0);
  if (!tags.is_within(number_tags)) return false;
  if (intrinsic == Intrinsic::math_max || intrinsic == Intrinsic::math_min) {
    if (count > 3 || !argument_tags(first, count - 1).is_within(number_tags) ||
        !argument_tags(first, count / 2).is_within(number_tags))
      return false;
    for_each_tag(first, tags,
                 [&](Boxed best) { find_extreme(intrinsic == Intrinsic::math_max, best, first, 1, count); });
    return true;
  }

  if (intrinsic == Intrinsic::math_fmod) return count == 2 && translate_remainder(first);

  double (*function)(State&, double) noexcept = nullptr;
  switch (intrinsic) {
    case Intrinsic::math_cos: function = helpers::of_float<std::cos>; break;
    case Intrinsic::math_exp: function = helpers::of_float<std::exp>; break;
    case Intrinsic::math_log: function = helpers::of_float<std::log>; break;
    case Intrinsic::math_sin: function = helpers::of_float<std::sin>; break;
    case Intrinsic::math_abs:
    case Intrinsic::math_ceil:
    case Intrinsic::math_floor:
    case Intrinsic::math_modf:
    case Intrinsic::math_sqrt:
    case Intrinsic::math_to_integer:
    case Intrinsic::math_type: break;
    default: return false;
  }
  if (count != 1) return false;
  for_each_tag(first, tags, [&](Boxed number) {
    if (function != nullptr) return finish_call({floating(call_helper(function, {to_float(number)}))});
    if (intrinsic == Intrinsic::math_sqrt) return finish_call({floating(compute(Op::float_sqrt, to_float(number)))});
    if (intrinsic == Intrinsic::math_to_integer) return finish_call({integer(to_integer(number))});
    if (intrinsic == Intrinsic::math_modf) return split_number(number);
    const bool is_integer = tag_of(number.tag) == Tag::integer;
    if (intrinsic == Intrinsic::math_type)
      return finish_call({constant_value(state.number_type_names[is_integer ? 0 : 1])});
    if (is_integer) {
      if (intrinsic != Intrinsic::math_abs) return finish_call({number});
      Node* negated = compute(Op::subtract, constant(0), number.payload);
      return finish_call({integer(select(is_less(number.payload, constant(0)), negated, number.payload))});
    }
    if (intrinsic == Intrinsic::math_abs) {
      return finish_call(
          {floating(compute(Op::float_and, number.payload,
                            float_constant(std::bit_cast<double>(std::numeric_limits<std::int64_t>::max()))))});
    }
    const Op rounding = intrinsic == Intrinsic::math_floor ? Op::float_floor : Op::float_ceil;
    finish_call({integer(expect_fitting(compute(rounding, number.payload)))});
  });
  return true;
}

}  // namespace perigee::jit
