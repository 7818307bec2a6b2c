// The intrinsics of the string library. intrinsics.cpp has the rules that they follow.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {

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

}  // namespace perigee::jit
