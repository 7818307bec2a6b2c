// Builtins that become nodes. Each of these either ends the path and says true, or says false before it has done
// anything but add guards, and the builtin is then called for real. The arguments are the `count` slots from `first`.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"
#include "vm/jit/scratch.h"

namespace perigee::jit {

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
    case Intrinsic::next: {
      if (!is_table) return false;
      Node* table = real(expect(first, Tag::table));
      Node* guess = address(in_state(&state.scratch[scratch::traversal_guess]));
      const auto [key, value] = next_by_helper(table, count > 1 ? read(first + 1) : nil(), guess);
      if (when(has_tag(key.tag, Tag::nil), [&] { finish_call({nil()}); })) finish_call({key, value});
      return true;
    }
    case Intrinsic::raw_equal: {
      if (count < 2 || !is_table || !argument_tags(first, 1).is_only(Tag::table)) return false;
      Node* table = expect(first, Tag::table);
      finish_call({boolean(are_same_object(table, expect(first + 1, Tag::table)))});
      return true;
    }
    case Intrinsic::raw_set: {
      if (count < 3 || !is_table) return false;
      Node* table = real(expect(first, Tag::table));
      const Boxed key = read(first + 1);
      raw_set_by_helper(table, key, read(first + 2));
      finish_call({{constant(Tag::table), table}});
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
      if (count != 1) return false;
      if (tags.is_within(number_tags)) {
        for_each_tag(first, tags, [&](Boxed number) { finish_call({number}); });
        return true;
      }
      [[fallthrough]];
    case Intrinsic::to_string: {
      if (!tags.is_within(number_tags | string_tags)) return false;
      const Boxed value = read(first);
      const auto convert = function.intrinsic == Intrinsic::to_number ? helpers::to_number : helpers::to_string;
      finish_call({helper_result(call_helper(convert, {value.tag, payload_word(value)}), feedback().result, true)});
      return true;
    }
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
    if (table->op != Op::allocate) guard(is_unwatched(table));
    store({table, offsetof(Table, metatable)}, Width::word, memory::metatable, metatable);
    write_barrier(table, {constant(Tag::table), metatable});
  }
  finish_call({{constant(Tag::table), table}});
  return true;
}

}  // namespace perigee::jit
