// The intrinsics of the string library. intrinsics.cpp has the rules that they follow.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"

namespace perigee::jit {
namespace {

constexpr std::uint64_t most_bytes = 8;

// How many bytes `s:byte(from, to)` names, if that is known and small. Two slots that have not been read may be equal.
std::optional<int> count_bytes(const Node* from, const Node* to) {
  if (from == to) return 1;
  if (from == nullptr || to == nullptr) return std::nullopt;
  const auto split = [](const Node* node) -> std::pair<const Node*, std::uint64_t> {
    if (node->is_constant()) return {nullptr, node->value};
    if (node->op == Op::add && node->inputs[1]->is_constant()) return {node->inputs[0], node->inputs[1]->value};
    return {node, 0};
  };
  const auto [from_start, from_offset] = split(from);
  const auto [to_start, to_offset] = split(to);
  if (from_start != to_start || to_offset - from_offset >= most_bytes) return std::nullopt;
  return static_cast<int>(to_offset - from_offset) + 1;
}

}  // namespace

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
  const bool has_range = intrinsic == Intrinsic::string_byte && count > 2;
  const Node* range_start = has_range ? slot(first + 1).payload : nullptr;
  const std::optional<int> byte_count = has_range ? count_bytes(range_start, slot(first + 2).payload) : 1;
  if (!byte_count) return false;
  guard(is_below(compute(Op::subtract, read_tag(first), static_cast<std::int64_t>(Tag::short_string)), constant(2)));
  Node* string = read_payload(first);
  Node* length = load({string, offsetof(String, length)}, Width::word, memory::constant);
  if (intrinsic == Intrinsic::string_length) {
    finish_call({integer(length)});
    return true;
  }

  Node* from = count > 1 ? expect(first + 1, Tag::integer) : constant(1);
  Node* to = count > 2 ? expect(first + 2, Tag::integer) : is_substring ? constant(-1) : from;
  const auto is_inside = [&](Node* position) { return is_below(compute(Op::add, position, -1), length); };
  const auto byte_at = [&](int distance) {
    Node* data = load({string, offsetof(String, data)}, Width::word, memory::constant);
    return load_afresh({data, distance - 1, from}, Width::byte);
  };
  if (*byte_count > 1) {
    guard(is_inside(from));
    guard(is_inside(to));
    std::vector<Boxed> bytes(*byte_count);
    for (int distance = 0; distance < *byte_count; ++distance) bytes[distance] = integer(byte_at(distance));
    finish_call(bytes);
    return true;
  }

  if (!is_substring) guard(is_equal(from, to));
  const auto otherwise = [&] {
    if (is_substring)
      return finish_call({helper_result(call_helper(helpers::substring, {string, from, to}), {}, true)});
    guard(is_less(length, from));
    finish_call({});
  };
  if (is_substring && from != to) {
    otherwise();
  } else if (when(!is_inside(from), otherwise, 0.02F)) {
    is_substring ? finish_with_character(byte_at(0)) : finish_call({integer(byte_at(0))});
  }
  return true;
}

}  // namespace perigee::jit
