#include "vm/jit/builder/speculation.h"

#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

Check is_one_of_pair(Builder& b, Node* tag, TagSet pair) {
  return is_below(b.compute(Op::subtract, tag, pair.first()), 2);
}

static_assert(static_cast<int>(Tag::floating) == static_cast<int>(Tag::integer) + 1);
static_assert(static_cast<int>(Tag::long_string) == static_cast<int>(Tag::short_string) + 1);

}  // namespace

// Where something else is known than has been seen, the feedback is another caller's.
TagSet tags_in(Builder& b, int slot, TagSet seen) {
  const Node* tag = b.stack[slot].tag;
  if (tag == nullptr) return seen;
  return tag->is_constant() || (seen & tag->tags).empty() ? tag->tags : seen & tag->tags;
}

Node* expect(Builder& b, int slot, Tag tag) {
  b.guard(has_tag(b.stack.read_tag(slot), tag));
  if (tag == Tag::floating) b.stack.know_payload(slot, b.as_float(b.stack.read_payload(slot)));
  return b.stack.read_payload(slot);
}

Node* expect_tag(Builder& b, Node* tag, TagSet seen) {
  tag = b.current(tag);
  if (seen.size() != 1 || b.decide(has_tag(tag, seen.first())) == false) return tag;
  b.guard(has_tag(tag, seen.first()));
  return b.constant(seen.first());
}

void try_case(Builder& b, std::size_t left, Check matches, Then<> build_case) {
  if (left > 1) return b.when(matches, build_case, 1.0F / static_cast<float>(left));
  b.guard(matches);
  build_case();
}

void for_each_tag(Builder& b, int slot, TagSet tags, Then<Boxed> build_case) {
  // Such a variable has mostly started as an integer, as a sum does, and then stays a float.
  if (tags == number_tags) {
    const auto is_float = [&] { build_case(expect_value(b, slot, Tag::floating)); };
    b.when(has_tag(b.stack.read_tag(slot), Tag::floating), is_float, odds::likely);
    tags = {Tag::integer};
  }
  for (; !tags.empty(); tags.remove(tags.first())) {
    const Tag tag = tags.first();
    try_case(b, tags.size(), has_tag(b.stack.read_tag(slot), tag), [&] { build_case(expect_value(b, slot, tag)); });
  }
  b.exit(ExitReason::new_path);
}

Check is_number(Builder& b, Node* tag) {
  return tag->tags.is_within(number_tags) ? is_equal(0, 0) : is_one_of_pair(b, tag, number_tags);
}

Check is_string(Builder& b, Node* tag) { return is_one_of_pair(b, tag, string_tags); }

Boxed load_value(Builder& b, ValueAddress address, TagSet seen) {
  Node* tag = expect_tag(b, b.load(address.tag), seen);
  return {tag, b.load_payload(address.payload, tag)};
}

Boxed helper_result(Builder& b, Node* payload, TagSet seen) {
  return {expect_tag(b, b.load(in_scratch(b, &JitScratch::result_tag)), seen), payload};
}

Boxed helper_result_or_exit(Builder& b, Node* payload, TagSet seen) {
  const Boxed result = helper_result(b, payload, seen);
  b.guard(!is_equal(result.tag, helpers::declined));
  return result;
}

std::optional<int> expect_list_end(Builder& b, std::uint16_t end) {
  if (end != open_list) return b.slot_at(end);
  if (b.stack.list_end() >= 0) return b.stack.list_end();
  const int usual = b.frame().base + b.feedback().list_end;
  if (b.feedback().list_end < 0 || b.saw(Feedback::list_size_varied) || usual > most_inlined_slots) return std::nullopt;
  b.guard(is_equal(b.load(open_end(b)), b.stack.pointer_to(usual)));
  b.stack.set_list_end(usual);
  return usual;
}

}  // namespace perigee::jit
