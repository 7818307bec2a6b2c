// The intrinsics for the bytes and the parts of a string.
#include <climits>

#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/doubles.h"
#include "vm/jit/builder/intrinsics/string_support.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/code/helpers.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit::intrinsics {
namespace {

bool has_integers_from(const BuiltinCall& call, int first) {
  for (int index = first; index < call.count; ++index) {
    if (!has_integer(call, index)) return false;
  }
  return true;
}

bool has_string_and_integers(const BuiltinCall& call) { return call.has(0, string_tags) && has_integers_from(call, 1); }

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

// It is inside the string only if the given position is negative.
Node* counted_from_end(Builder& b, Node* string, Node* position) {
  return b.compute(Op::add, b.compute(Op::add, length_of(b, string), position), 1);
}

// A position from the start. It is inside the string only if it names the same byte as the given one, which is taken to
// be negative if it looks so.
Node* likely_position(Builder& b, Node* string, Node* position) {
  const bool looks_negative =
      position->is_constant() ? position->value() < 0 : position->op == Op::subtract && position->inputs[0]->is(0);
  return looks_negative ? counted_from_end(b, string, position) : position;
}

[[noreturn]] void finish_with_byte(Builder& b, const BuiltinCall& call, Node* string, Node* given) {
  Node* position = likely_position(b, string, given);
  const auto outside = [&] {
    if (position == given && b.failures_here() == 0) {
      b.guard(is_less(length_of(b, string), given), ExitReason::new_path);
      call.finish({});
    }
    Node* other = position == given ? counted_from_end(b, string, given) : given;
    b.when(is_inside(b, string, other), [&] { call.finish({integer(b, bytes_at(b, string, other))}); });
    call.finish({});
  };
  b.when(!is_inside(b, string, position), outside, odds::seldom);
  call.finish({integer(b, bytes_at(b, string, position))});
}

// Whether a few bytes from that position on are the text, which is not empty.
Check has_text_at(Builder& b, Node* string, Node* position, std::string_view text) {
  Node* difference = b.constant(0);
  for (std::size_t done = 0; done < text.size();) {
    const std::size_t size = std::min<std::size_t>(std::bit_floor(text.size() - done), sizeof(std::uint32_t));
    std::int64_t expected = 0;
    for (std::size_t at = 0; at < size; ++at)
      expected |= std::int64_t{static_cast<unsigned char>(text[done + at])} << at * CHAR_BIT;
    Node* found = bytes_at(b, string, position, static_cast<int>(done), static_cast<Width>(size));
    if (size == text.size()) return is_equal(found, expected);
    difference = b.compute(Op::bit_or, difference, b.compute(Op::bit_xor, found, expected));
    done += size;
  }
  return is_equal(difference, 0);
}

// The string that the test compares the call's result with, or null if that is not known to be one.
Node* compared_string(Builder& b, const Instruction& test) {
  if (test_of(test.plain) == Opcode::jump_if_string) return b.object_constant(reinterpret_cast<Object*>(test.bits));
  if (test_of(test.plain) != Opcode::jump_if_equal) return nullptr;
  const std::uint32_t other = test.a == b.pc()->a ? test.branch.other : test.a;
  if (other >= b.pc()->a) return nullptr;
  const auto& seen = b.frame().profile.at(&test).operands;
  const int slot = b.slot_at(other);
  if (!tags_in(b, slot, seen[0] | seen[1]).is_within(string_tags)) return nullptr;
  b.guard(is_string(b, b.stack.read_tag(slot)), ExitReason::new_path);  // the feedback that changes is the test's
  return b.stack.read_payload(slot);
}

// For `s:sub(from, to) == other`.
void try_comparing(Builder& b, Node* string, Node* from, Node* to) {
  Instruction* test = b.code.uses(Optimization::compared_substrings) ? sole_test_of_result(b) : nullptr;
  if (test == nullptr) return;
  const std::optional<int> count = count_bytes(from, to);
  const bool is_literal = test_of(test->plain) == Opcode::jump_if_string;
  if (count == 1 && !is_literal) return;  // a character costs no more than its comparison
  Node* other = compared_string(b, *test);
  if (other == nullptr) return;
  if (count && is_literal && std::cmp_equal(*count, other->as<String>()->length)) {
    join(b, [&](Join& at_an_end) {
      Node* first = likely_position(b, string, from);
      at_an_end.arrive_if(!is_inside(b, string, first), odds::rare);
      at_an_end.arrive_if(!is_inside(b, string, b.compute(Op::add, first, *count - 1)), odds::rare);
      finish_with_test(b, test, has_text_at(b, string, first, other->as<String>()->view()));
    });
  }
  finish_with_test(b, test, !is_equal(b.call_helper(helpers::substring_equals, string, from, to, other), 0));
}

}  // namespace

void string_length(Builder& b, const BuiltinCall& call) {
  if (call.has(0, string_tags)) call.finish({integer(b, length_of(b, expect_string(b, call)))});
}

void string_char(Builder& b, const BuiltinCall& call) {
  if (std::cmp_greater(call.count, StringTable::padding) || !has_integers_from(call, 0)) return;
  List<Node*> bytes(b.pool);
  for (int index = 0; index < call.count; ++index) {
    bytes.push_back(expect_whole_number(b, call, index));
    b.guard(is_below(bytes.back(), UINT8_MAX + 1));
  }
  finish_with_bytes(b, call, bytes);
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
    finish_with_byte(b, call, string, from);
  }
  Node* first = likely_position(b, string, from);
  b.guard(is_inside(b, string, first));
  b.guard(is_inside(b, string, first == from ? to : counted_from_end(b, string, to)));
  List<Boxed> bytes(b.pool);
  for (int distance = 0; distance < *count; ++distance)
    bytes.push_back(integer(b, bytes_at(b, string, first, distance)));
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
  try_comparing(b, string, from, to);
  if (from == to) {
    Node* position = likely_position(b, string, from);
    const auto inside = [&] { finish_with_bytes(b, call, std::array{bytes_at(b, string, position)}); };
    b.when(is_inside(b, string, position), inside, 1 - odds::seldom);
  }
  call.finish({helper_result_or_exit(b, b.call_helper(helpers::substring, string, from, to))});
}

}  // namespace perigee::jit::intrinsics
