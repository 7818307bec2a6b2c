#include "vm/jit/builder/intrinsics/string_support.h"

#include <climits>

#include "vm/jit/builder/numbers.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit::intrinsics {
namespace {

// Where numbers are doubles, a whole number is as likely to be a float.
TagSet whole_number_tags(const BuiltinCall& call, int index) {
  const TagSet allowed = has_doubles(call.b) ? number_tags : TagSet{Tag::integer};
  const TagSet tags = call.tags(index);
  if (index >= call.count) return {};
  if (index < std::ssize(call.b.feedback().operands)) return tags.is_within(allowed) ? tags : TagSet();
  return tags.empty() ? allowed : tags & allowed;
}

[[noreturn]] void finish_with_character(Builder& b, const BuiltinCall& call, Node* byte) {
  Node* cached = b.load(b.in_state(b.state.strings.characters[0], "character").indexed(byte, sizeof(void*)));
  const auto intern = [&] {
    call.finish({helper_result_or_exit(b, b.call_helper(helpers::character, byte), {Tag::short_string})});
  };
  b.when(is_equal(cached, 0), intern, odds::rare);
  call.finish({boxed(b, Tag::short_string, cached)});
}

}  // namespace

bool has_integer(const BuiltinCall& call, int index) { return !whole_number_tags(call, index).empty(); }

Node* expect_whole_number(Builder& b, const BuiltinCall& call, int index) {
  const Boxed number = expect_number(b, call.first + index, whole_number_tags(call, index));
  return tag_of(number.tag) == Tag::integer ? number.payload : b.exact_integer(to_float(b, number));
}

Node* expect_string(Builder& b, const BuiltinCall& call, int index) {
  b.guard(is_string(b, b.stack.read_tag(call.first + index)));
  return b.stack.read_payload(call.first + index);
}

const String* constant_string(Builder& b, const BuiltinCall& call, int index) {
  if (index >= call.count) return nullptr;
  const Slot slot = b.stack[call.first + index];
  const std::optional<Tag> tag = tag_of(slot.tag);
  const bool is_known = tag && string_tags.has(*tag) && slot.payload != nullptr && slot.payload->is_constant();
  return is_known && b.fits(*tag, slot.payload) ? slot.payload->as<String>() : nullptr;
}

Node* length_of(Builder& b, Node* string) { return b.load(member::string_length.of(string)); }

Check is_inside(Builder& b, Node* string, Node* position) {
  Node* index = b.compute(Op::add, position, -1);
  return is_below(index, length_of(b, string));
}

Node* bytes_at(Builder& b, Node* string, Node* position, int distance, Width width) {
  return b.load({b.load(member::string_data.of(string)), distance - 1, position, 1, width, alias::untracked, "byte"});
}

void finish_with_bytes(Builder& b, const BuiltinCall& call, std::span<Node* const> bytes) {
  if (bytes.size() == 1) finish_with_character(b, call, bytes[0]);
  constexpr std::size_t word_size = sizeof(std::uint64_t);
  std::array<Node*, StringTable::padding / word_size> words{b.constant(0), b.constant(0)};
  std::size_t at = StringTable::padding - bytes.size();
  for (Node* byte : bytes) {
    Node* shifted = b.compute(Op::shift_left, byte, at % word_size * CHAR_BIT);
    words[at / word_size] = b.compute(Op::bit_or, words[at / word_size], shifted);
    ++at;
  }
  Node* string = b.call_helper(helpers::short_text, words[0], words[1], bytes.size());
  call.finish({helper_result_or_exit(b, string, {Tag::short_string})});
}

Instruction* sole_test_of_result(Builder& b) {
  const Instruction& call = *b.pc();
  if (call.plain != Opcode::call || call.c != 1 || b.graph.counts_instructions) return nullptr;
  Instruction* test = b.pc() + size_of(call.plain);
  const Format format = format_of(test->plain);
  if (format != Format::test && format != Format::compare) return nullptr;
  const bool compares_registers = test_of(test->plain) == Opcode::jump_if_equal;
  if (test->a != call.a && !(compares_registers && test->branch.other == call.a)) return nullptr;

  Profile& profile = b.frame().profile;
  const auto is_live_at = [&](const Instruction* next) { return live_registers_at(b, next).test(register_at(call.a)); };
  const bool heads_loop = profile.flow().loop_end(profile.index_of(test)) != 0;
  return heads_loop || profile.at(test).count == 0 || is_live_at(test + 1) || is_live_at(test->target()) ? nullptr
                                                                                                         : test;
}

void finish_with_test(Builder& b, Instruction* test, Check holds) {
  b.continue_in({&b.frame(), test});
  finish_test(b, holds);
}

}  // namespace perigee::jit::intrinsics
