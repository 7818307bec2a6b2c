// Op::new_table allocates a table and fills it in. Its inputs are the shape, the metatable or 0, and then a tag and a
// payload for each field and each item. Lowering, load elimination and escape analysis all learn from
// this file where each of them goes.
#pragma once

#include "vm/jit/ir/members.h"

namespace perigee::jit {

// What is constant about the table. The offsets are from the start of its cell, and TableImage has chosen them.
struct TableTemplate {
  static constexpr std::size_t shape_input = 0;
  static constexpr std::size_t metatable_input = 1;
  static constexpr std::size_t first_value_input = 2;

  [[nodiscard]] std::size_t field_count() const { return field_tags.size(); }

  std::int64_t header = 0;  // the cell's first word, which has both capacities in it
  std::uint8_t size_class = 0;
  std::uint32_t slot_capacity = 0;
  std::span<const Aliases> field_tags = {};  // the alias class of each field's tag
  std::uint32_t item_count = 0;
  std::int64_t fields_offset = 0;  // 0 if there is no room for any
  std::int64_t items_offset = 0;   // likewise
  std::int64_t item_tags_offset = 0;
  std::uint64_t array_header = 0;  // ArrayHeader::word
  Node* sampler = nullptr;         // for Op::allocate
};

// The field with that index. The items follow the fields.
inline Boxed value_in(std::span<Node* const> inputs, std::size_t index) {
  const std::size_t first = TableTemplate::first_value_input + 2 * index;
  return {inputs[first], inputs[first + 1]};
}

struct InitialWord {
  Address address;
  Node* value = nullptr;          // null for a pointer into the cell itself,
  std::int64_t inner_offset = 0;  // which is this far from its start
  bool is_packed = false;         // it is a part of a larger word: a capacity in the header, or the tag of an item
};

// `inputs` may be those of the table, or stand in for them.
template <typename Visitor>
void for_each_initial_word(Graph& graph, Node* table, const TableTemplate& layout, std::span<Node* const> inputs,
                           Visitor visit) {
  const auto pointer = [&](Member member, std::int64_t offset) {
    visit(InitialWord{member.of(table), offset != 0 ? nullptr : graph.constant(0), offset});
  };
  visit(InitialWord{.address = {.start = table, .label = "header"}, .value = graph.constant(layout.header)});
  visit(InitialWord{member::array_capacity.of(table), graph.constant(layout.item_count), 0, true});
  visit(InitialWord{member::slot_capacity.of(table), graph.constant(layout.slot_capacity), 0, true});
  visit(InitialWord{member::shape.of(table), inputs[TableTemplate::shape_input]});
  visit(InitialWord{member::metatable.of(table), inputs[TableTemplate::metatable_input]});
  pointer(member::slots, layout.fields_offset);
  pointer(member::array, layout.items_offset);
  pointer(member::hash_part, 0);

  auto input = inputs.begin() + TableTemplate::first_value_input;
  const auto next_value = [&](ValueAddress address, bool packs_tag) {
    Node* tag = *input++;
    Node* payload = *input++;
    // A pass may yet find that a tag which is no constant has no payload. That is then not stored, so it is untracked.
    if (!tag->tags.is_within(payloadless_tags))
      visit(InitialWord{tag->is_constant() ? address.payload : address.payload.untracked(), payload});
    visit(InitialWord{address.tag, tag, 0, packs_tag});
  };
  Address field{table, layout.fields_offset};
  for (const Aliases tags : layout.field_tags) {
    next_value(ValueAddress::at(field, tags, alias::payloads_of(tags)), false);
    field = field.plus(sizeof(Value));
  }

  if (layout.item_count == 0) return;
  constexpr std::int64_t payload_size = sizeof(std::uint64_t);
  const Address items{table, layout.items_offset};
  const auto array_header = static_cast<std::int64_t>(layout.array_header);
  visit(InitialWord{member::array_header.of(table).plus(items.offset), graph.constant(array_header)});
  const Address item_tags{.start = table, .offset = layout.item_tags_offset, .width = Width::byte};
  for (std::int64_t index = 0; index < layout.item_count; ++index)
    next_value({item_tags.plus(index), items.plus(index * payload_size)}, true);
}

}  // namespace perigee::jit
