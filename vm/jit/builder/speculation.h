// Type speculation: reading values as the types that the feedback names, with a guard for each.
#pragma once

#include "vm/jit/builder/core/builder.h"
#include "vm/jit/builder/core/layout.h"

namespace perigee::jit {

// What a slot may hold: its tag if that is known, and otherwise what has been seen.
TagSet tags_in(Builder& b, int slot, TagSet seen);
// The same for the operand with that index in the instruction's feedback.
inline TagSet operand_tags(Builder& b, int slot, int index) { return tags_in(b, slot, b.feedback().operands[index]); }

// The slot's payload, or an exit if it has another tag.
Node* expect(Builder& b, int slot, Tag tag);
inline Boxed expect_value(Builder& b, int slot, Tag tag) { return {b.constant(tag), expect(b, slot, tag)}; }

// Makes the tag a constant if only one has been seen.
Node* expect_tag(Builder& b, Node* tag, TagSet seen);

// Builds a case for each of the tags, and exits for any other.
[[noreturn]] void for_each_tag(Builder& b, int slot, TagSet tags, Then<Boxed> build_case);

// A case for each of several speculations, the last of which is a guard. `left` counts this case and those after it.
void try_case(Builder& b, std::size_t left, Check matches, Then<> build_case);

Check is_number(Builder& b, Node* tag);
Check is_string(Builder& b, Node* tag);

Boxed load_value(Builder& b, ValueAddress address, TagSet seen = {});

// The value that a helper has just given.
Boxed helper_result(Builder& b, Node* payload, TagSet seen = {});
// The same, with an exit if the helper has declined.
Boxed helper_result_or_exit(Builder& b, Node* payload, TagSet seen = {});

// The slot at which a list ends, if it is known or has always been the same. `end` is the instruction's operand.
std::optional<int> expect_list_end(Builder& b, std::uint16_t end);

}  // namespace perigee::jit
