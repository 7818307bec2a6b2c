// The intrinsics of the string library.
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit::intrinsics {
namespace {

// Where numbers are doubles, a whole number is as likely to be a float.
bool has_integer(const BuiltinCall& call, int index) {
  return has_doubles(call.b) ? call.has(index, number_tags) : call.has(index, Tag::integer);
}

Node* expect_whole_number(Builder& b, const BuiltinCall& call, int index) {
  const Boxed number = expect_number(b, call.first + index, call.tags(index));
  return tag_of(number.tag) == Tag::integer ? number.payload : b.exact_integer(to_float(b, number));
}

// Whether the arguments are a string and then integers.
bool has_string_and_integers(const BuiltinCall& call) {
  for (int index = 1; index < call.count; ++index) {
    if (!has_integer(call, index)) return false;
  }
  return call.has(0, string_tags);
}

Node* expect_string(Builder& b, const BuiltinCall& call) {
  b.guard(is_string(b, b.stack.read_tag(call.first)));
  return b.stack.read_payload(call.first);
}

Node* length_of(Builder& b, Node* string) { return b.load(member::string_length.of(string)); }

Check is_inside(Builder& b, Node* string, Node* position) {
  Node* index = b.compute(Op::add, position, -1);
  return is_below(index, length_of(b, string));
}

Node* byte_at(Builder& b, Node* string, Node* position, int distance = 0) {
  return b.load(
      {b.load(member::string_data.of(string)), distance - 1, position, 1, Width::byte, alias::untracked, "byte"});
}

[[noreturn]] void finish_with_character(Builder& b, const BuiltinCall& call, Node* byte) {
  Node* cached = b.load(b.in_state(b.state.strings.characters[0], "character").indexed(byte, sizeof(void*)));
  const auto intern = [&] {
    call.finish({helper_result_or_exit(b, b.call_helper(helpers::character, byte), {Tag::short_string})});
  };
  b.when(is_equal(cached, 0), intern, odds::rare);
  call.finish({boxed(b, Tag::short_string, cached)});
}

// How many bytes there are from one position to the other, if that is known and small. Two slots that have not been
// read are taken to be equal, which a guard then checks.
std::optional<int> count_bytes(const Node* from, const Node* to) {
  if (from == to) return 1;
  if (from == nullptr || to == nullptr) return std::nullopt;
  const auto split = [](const Node* node) -> std::pair<const Node*, std::uint64_t> {
    if (node->is_constant()) return {nullptr, node->value()};
    if (node->op == Op::add && node->inputs[1]->is_constant()) return {node->inputs[0], node->inputs[1]->value()};
    return {node, 0};
  };
  const auto [from_start, from_offset] = split(from);
  const auto [to_start, to_offset] = split(to);
  if (from_start != to_start || to_offset - from_offset >= tuning::most_string_bytes) return std::nullopt;
  return static_cast<int>(to_offset - from_offset) + 1;
}

}  // namespace

void string_length(Builder& b, const BuiltinCall& call) {
  if (call.has(0, string_tags)) call.finish({integer(b, length_of(b, expect_string(b, call)))});
}

void string_char(Builder& b, const BuiltinCall& call) {
  if (call.count != 1 || !has_integer(call, 0)) return;
  Node* byte = expect_whole_number(b, call, 0);
  b.guard(is_below(byte, UINT8_MAX + 1));
  finish_with_character(b, call, byte);
}

void string_byte(Builder& b, const BuiltinCall& call) {
  if (!has_string_and_integers(call)) return;
  const Node* start = call.count > 2 ? b.stack[call.first + 1].payload : nullptr;
  const std::optional<int> count = call.count > 2 ? count_bytes(start, b.stack[call.first + 2].payload) : 1;
  if (!count) return;
  Node* string = expect_string(b, call);
  Node* from = call.count > 1 ? expect_whole_number(b, call, 1) : b.constant(1);
  Node* to = call.count > 2 ? expect_whole_number(b, call, 2) : from;
  if (*count == 1) {
    b.guard(is_equal(from, to));
    const auto past_end = [&] {
      b.guard(is_less(length_of(b, string), from));
      call.finish({});
    };
    b.when(!is_inside(b, string, from), past_end, odds::seldom);
  } else {
    b.guard(is_inside(b, string, from));
    b.guard(is_inside(b, string, to));
  }
  List<Boxed> bytes(b.pool);
  for (int distance = 0; distance < *count; ++distance) bytes.push_back(integer(b, byte_at(b, string, from, distance)));
  finish_call(b, bytes);
}

void string_repeat(Builder& b, const BuiltinCall& call) {
  if (call.count != 2 || !has_string_and_integers(call)) return;
  Node* string = expect_string(b, call);
  Node* count = expect_whole_number(b, call, 1);
  if (has_doubles(b)) b.guard(!is_less(count, INT32_MIN));  // the builtin takes only its low 32 bits
  call.finish({helper_result_or_exit(b, b.call_helper(helpers::repeat, string, count))});
}

void string_sub(Builder& b, const BuiltinCall& call) {
  if (call.count < 2 || !has_string_and_integers(call)) return;
  Node* string = expect_string(b, call);
  Node* from = expect_whole_number(b, call, 1);
  Node* to = call.count > 2 ? expect_whole_number(b, call, 2) : b.constant(-1);
  if (from == to)
    b.when(
        is_inside(b, string, from), [&] { finish_with_character(b, call, byte_at(b, string, from)); },
        1 - odds::seldom);
  call.finish({helper_result_or_exit(b, b.call_helper(helpers::substring, string, from, to))});
}

}  // namespace perigee::jit::intrinsics
