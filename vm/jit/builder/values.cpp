// Reading values with a guess at their types.
#include "vm/jit/builder/translator.h"
#include "vm/jit/helpers.h"
#include "vm/jit/scratch.h"

namespace perigee::jit {

TagSet Translator::tags_in(int index, TagSet seen) {
  const Node* tag = slot(index).tag;
  if (tag == nullptr) return seen;
  return tag->is_constant() || (seen & tag->tags).empty() ? tag->tags : seen & tag->tags;
}

Node* Translator::expect(int index, Tag tag) {
  guard(has_tag(read_tag(index), tag));
  Node* payload = read_payload(index);
  return tag == Tag::floating ? slot(index).payload = as_float(payload) : payload;
}

// Makes the tag a constant if only one has been seen. Where something else is known, the feedback is another caller's.
Node* Translator::expect_tag(Node* tag, TagSet seen) {
  tag = current(tag);
  if (seen.size() != 1 || decide(has_tag(tag, seen.first())) == false) return tag;
  guard(has_tag(tag, seen.first()));
  return constant(seen.first());
}

void Translator::for_each_tag(int index, TagSet tags, Callback<Boxed> build_case) {
  const auto build = [&](Tag tag) { build_case({constant(tag), expect(index, tag)}); };
  for (; tags.size() > 1; tags.remove(tags.first())) {
    const auto share = 1.0F / static_cast<float>(tags.size());
    if (!when(has_tag(read_tag(index), tags.first()), [&] { build(tags.first()); }, share)) return;
  }
  tags.empty() ? exit(ExitReason::new_path) : build(tags.first());
}

Boxed Translator::load_value(Address address, std::pair<Aliases, Aliases> aliases, TagSet seen) {
  Node* tag = expect_tag(load(tag_in(address), Width::word, aliases.first), seen);
  if (tag->is_constant() && !has_payload(*tag_of(tag))) return {tag};
  return {tag, load_payload(address, aliases.second, tag)};
}

void Translator::store_value(Address address, std::pair<Aliases, Aliases> aliases, Boxed value) {
  if (value.payload != nullptr) store(address, Width::word, aliases.second, value.payload);
  store(tag_in(address), Width::word, aliases.first, value.tag);
}

Boxed Translator::helper_result(Node* payload, TagSet seen, bool may_decline) {
  Node* tag = expect_tag(load_afresh(in_state(&state.scratch[scratch::result_tag])), seen);
  if (may_decline) guard(!is_equal(tag, constant(helpers::declined)));
  return {tag, payload};
}

}  // namespace perigee::jit
