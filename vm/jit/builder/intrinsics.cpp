// Builtins that become nodes. Each of these either ends the path and says true, or says false before it has done
// anything but add guards, and the builtin is then called for real. The arguments are the `count` slots from `first`.
#include <cmath>
#include <limits>

#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {
namespace {

constexpr int most_unpacked_items = 8;

}  // namespace

bool Translator::translate_intrinsic(NativeFunction& function, int first, int count) {
  const Intrinsic intrinsic = function.intrinsic;
  if (intrinsic == Intrinsic::math_random) return translate_random(function, first, count);
  if (count == 0 || intrinsic == Intrinsic::none) return false;
  if (intrinsic >= Intrinsic::table_insert) return translate_table_intrinsic(intrinsic, first, count);
  if (intrinsic >= Intrinsic::string_byte) return translate_string_intrinsic(intrinsic, first, count);
  if (intrinsic >= Intrinsic::math_abs) return translate_math_intrinsic(intrinsic, first, count);
  return translate_base_intrinsic(function, first, count);
}

bool Translator::translate_base_intrinsic(NativeFunction& function, int first, int count) {
  const TagSet tags = argument_tags(first, 0);
  const bool is_table = tags.is_only(Tag::table);
  switch (function.intrinsic) {
    case Intrinsic::assert_true: {
      if (decide(is_truthy(read_tag(first))) == false) return false;
      guard(is_truthy(read_tag(first)));
      std::vector<Boxed> results;
      for (int index = first; index < first + count; ++index) results.push_back(read(index));
      finish_call(results);
      return true;
    }
    case Intrinsic::type: {
      Node* tag = expect_tag(read_tag(first), tags);
      Node* type =
          compute(Op::bit_and, compute(Op::shift_right, constant(type_by_tag), compute(Op::shift_left, tag, 2)), 15);
      Address name = in_state(state.type_names.data());
      name.index = type;
      name.scale = sizeof(void*);
      finish_call({{constant(Tag::short_string), type->is_constant() ? object_constant(state.type_names[type->value])
                                                                     : load(name, Width::word, memory::constant)}});
      return true;
    }
    case Intrinsic::select: return translate_select(first, count);
    case Intrinsic::set_metatable: return count >= 2 && is_table && translate_set_metatable(first);
    case Intrinsic::get_metatable: {
      if (!is_table) return false;
      Node* metatable = metatable_of(expect(first, Tag::table));
      expect_lacking(metatable, Metamethod::metatable);
      if (when(is_null(metatable), [&] { finish_call({nil()}); })) {
        finish_call({{constant(Tag::table), metatable}});
      }
      return true;
    }
    case Intrinsic::pairs:
    case Intrinsic::ipairs: {
      if (!is_table) return false;
      const bool is_list = function.intrinsic == Intrinsic::ipairs;
      const Metamethod metamethod = is_list ? Metamethod::ipairs : Metamethod::pairs;
      Node* table = expect(first, Tag::table);
      if ((state.shapes.metamethods_in_use & bit_of(metamethod)) == 0) {
        code.assumptions.absent_metamethods |= bit_of(metamethod);
      } else {
        expect_lacking(metatable_of(table), metamethod);
      }
      finish_call({constant_value(function.upvalues()[0]),
                   {constant(Tag::table), table},
                   is_list ? integer(constant(0)) : nil()});
      return true;
    }
    case Intrinsic::raw_get: {
      if (count < 2 || !is_table) return false;
      Node* table = real(expect(first, Tag::table));
      const Boxed key = read(first + 1);
      finish_call({helper_result(call_helper(helpers::get, {table, key.tag, payload_word(key)}), {}, false)});
      return true;
    }
    case Intrinsic::raw_length:
      if (is_table) with_length(expect(first, Tag::table), [&](Node* length) { finish_call({integer(length)}); });
      return is_table;
    case Intrinsic::to_number:
      if (count != 1 || !tags.is_within(number_tags)) return false;
      for_each_tag(first, tags, [&](Boxed number) { finish_call({number}); });
      return true;
    default: return false;
  }
}

bool Translator::translate_select(int first, int count) {
  const Node* selector = slot(first).payload;
  if (tag_of(slot(first).tag) == Tag::short_string && selector != nullptr && selector->is_constant() &&
      selector->as<String>()->view() == "#") {
    finish_call({integer(constant(count - 1))});
    return true;
  }
  if (tag_of(slot(first).tag) != Tag::integer || selector == nullptr || !selector->is_constant() || selector->value < 1)
    return false;
  std::vector<Boxed> results;
  for (std::int64_t index = selector->value; index < count; ++index)
    results.push_back(read(first + static_cast<int>(index)));
  finish_call(results);
  return true;
}

bool Translator::translate_set_metatable(int first) {
  if (!argument_tags(first, 1).is_only(Tag::table)) return false;
  Node* table = expect(first, Tag::table);
  Node* metatable = expect(first + 1, Tag::table);
  if (decide(is_null(metatable_of(table))) == false) return false;
  if (const VirtualObject* known = find_object(metatable); known != nullptr && known->shape->may_have(Metamethod::gc))
    return false;
  if (metatable->is_constant() && metatable->as<Table>()->shape->may_have(Metamethod::gc)) return false;
  expect_lacking(metatable, Metamethod::gc);
  guard(is_null(metatable_of(table)));

  if (find_object(table) != nullptr) {
    edit_object(table).owner = current(metatable);
  } else {
    metatable = real(metatable);
    table = current(table);
    if (table->op != Op::allocate)
      guard(is_equal(load({shape_of(table), offsetof(Shape, watch)}, Width::word, memory::constant), constant(0)));
    store({table, offsetof(Table, metatable)}, Width::word, memory::metatable, metatable);
    write_barrier(table, {constant(Tag::table), metatable});
  }
  finish_call({{constant(Tag::table), table}});
  return true;
}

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

  double (*function)(State&, double) noexcept = nullptr;
  switch (intrinsic) {
    case Intrinsic::math_cos: function = helpers::of_float<std::cos>; break;
    case Intrinsic::math_exp: function = helpers::of_float<std::exp>; break;
    case Intrinsic::math_log: function = helpers::of_float<std::log>; break;
    case Intrinsic::math_sin: function = helpers::of_float<std::sin>; break;
    case Intrinsic::math_abs:
    case Intrinsic::math_ceil:
    case Intrinsic::math_floor:
    case Intrinsic::math_sqrt: break;
    default: return false;
  }
  if (count != 1) return false;
  for_each_tag(first, tags, [&](Boxed number) {
    if (function != nullptr) return finish_call({floating(call_helper(function, {to_float(number)}))});
    if (intrinsic == Intrinsic::math_sqrt) return finish_call({floating(compute(Op::float_sqrt, to_float(number)))});
    if (tag_of(number.tag) == Tag::integer) {
      if (intrinsic != Intrinsic::math_abs) return finish_call({number});
      Node* negated = compute(Op::subtract, constant(0), number.payload);
      return finish_call({integer(select(is_less(number.payload, constant(0)), negated, number.payload))});
    }
    if (intrinsic == Intrinsic::math_abs) {
      return finish_call(
          {floating(compute(Op::float_and, number.payload,
                            float_constant(std::bit_cast<double>(std::numeric_limits<std::int64_t>::max()))))});
    }
    Node* whole =
        compute(Op::float_to_integer,
                compute(intrinsic == Intrinsic::math_floor ? Op::float_floor : Op::float_ceil, number.payload));
    guard(!is_equal(whole, constant(std::numeric_limits<std::int64_t>::min())));
    finish_call({integer(whole)});
  });
  return true;
}

bool Translator::translate_string_intrinsic(Intrinsic intrinsic, int first, int count) {
  for (int index = intrinsic == Intrinsic::string_char ? 0 : 1; index < count; ++index) {
    if (!argument_tags(first, index).is_only(Tag::integer)) return false;
  }
  const auto finish_with_character = [&](Node* byte) {
    Address cached = in_state(state.strings.characters.data());
    cached.index = byte;
    cached.scale = sizeof(void*);
    Node* string = load_afresh(cached);
    const auto intern = [&] {
      finish_call({helper_result(call_helper(helpers::character, {byte}), {Tag::short_string}, true)});
    };
    if (rarely(is_equal(string, constant(0)), intern)) finish_call({{constant(Tag::short_string), string}});
  };
  if (intrinsic == Intrinsic::string_char) {
    if (count != 1) return false;
    guard(is_below(expect(first, Tag::integer), constant(256)));
    finish_with_character(expect(first, Tag::integer));
    return true;
  }

  const bool is_substring = intrinsic == Intrinsic::string_sub;
  if (!argument_tags(first, 0).is_within(string_tags) || (is_substring && count < 2)) return false;
  if (intrinsic == Intrinsic::string_byte && count > 2 && slot(first + 1).payload != slot(first + 2).payload)
    return false;
  guard(is_below(compute(Op::subtract, read_tag(first), static_cast<std::int64_t>(Tag::short_string)), constant(2)));
  Node* string = read_payload(first);
  Node* length = load({string, offsetof(String, length)}, Width::word, memory::constant);
  if (intrinsic == Intrinsic::string_length) {
    finish_call({integer(length)});
    return true;
  }

  Node* from = count > 1 ? expect(first + 1, Tag::integer) : constant(1);
  Node* to = count > 2 ? expect(first + 2, Tag::integer) : is_substring ? constant(-1) : from;
  if (!is_substring) guard(is_equal(from, to));
  const auto otherwise = [&] {
    if (is_substring)
      return finish_call({helper_result(call_helper(helpers::substring, {string, from, to}), {}, true)});
    guard(is_less(length, from));
    finish_call({});
  };
  if (from != to) {
    otherwise();
  } else if (when(!is_below(compute(Op::add, from, -1), length), otherwise, 0.02F)) {
    Node* byte =
        load_afresh({load({string, offsetof(String, data)}, Width::word, memory::constant), -1, from}, Width::byte);
    is_substring ? finish_with_character(byte) : finish_call({integer(byte)});
  }
  return true;
}

bool Translator::translate_table_intrinsic(Intrinsic intrinsic, int first, int count) {
  const bool appends = intrinsic == Intrinsic::table_insert && count == 2;
  const bool pops = intrinsic == Intrinsic::table_remove && count == 1;
  if (!argument_tags(first, 0).is_only(Tag::table)) return false;
  if (intrinsic == Intrinsic::table_unpack && count == 1) {
    const VirtualObject* known = find_object(slot(first).payload);
    const auto is_present = [&](Boxed item) { return decide(has_tag(item.tag, Tag::nil)) == false; };
    if (known == nullptr || !known->owner->is(0) || known->items.size() > most_unpacked_items ||
        !std::ranges::all_of(known->items, is_present))
      return false;
    finish_call(known->items);
    return true;
  }
  if (!appends && !pops) return false;

  Node* table = real(expect(first, Tag::table));
  const Boxed value = appends ? real(read(first + 1)) : nil();
  for (const Metamethod metamethod : {Metamethod::length, appends ? Metamethod::new_index : Metamethod::index}) {
    expect_lacking(metatable_of(table), metamethod);
  }
  with_length(table, [&](Node* length) {
    if (appends) return set_item(table, compute(Op::add, length, 1), value, true, [&] { finish_call({}); });
    const auto is_empty = [&] {
      guard(is_equal(length, constant(0)));
      guard(is_equal(load({table, offsetof(Table, hash)}, Width::word, memory::array), constant(0)));
      expect_lacking(metatable_of(table), Metamethod::index);
      expect_lacking(metatable_of(table), Metamethod::new_index);
      finish_call({nil()});
    };
    if (!when(!is_in_array(table, length), is_empty, 0.05F)) return;
    const Boxed last = load_item(table, length, {});
    store(item_tag_address(table, length), Width::byte, memory::item_tag, constant(Tag::nil));
    store_plainly({item_address(table, length).start, -static_cast<std::int64_t>(Table::array_header_size)},
                  compute(Op::add, length, -1), Width::four);
    finish_call({last});
  });
  return true;
}

}  // namespace perigee::jit
