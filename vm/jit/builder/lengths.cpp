#include "vm/jit/builder/lengths.h"

#include <algorithm>
#include <climits>

#include "compiler/dialect/tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/core/layout.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

// Follows Table::length_if_tiny.
[[noreturn]] void with_tiny_length(Builder& b, Node* table, Join& unsure, Then<Node*> use) {
  Node* array = array_of(b, table);
  Node* first_tags = b.load(Address{array}.indexed(array_capacity_of(b, table), sizeof(std::uint64_t)));
  Node* later_tags = b.compute(Op::shift_right, first_tags, CHAR_BIT);
  Node* others = b.compute(Op::bit_or, later_tags, b.load(member::array_header.of(array)));
  unsure.arrive_if(!is_equal(b.compute(Op::bit_or, others, hash_part_of(b, table)), 0), odds::rare);
  Node* length = b.select(is_equal(first_tags, 0), 0, 1);
  length->tags = TagSet::all();  // it is no tag
  b.store(member::length_guess.of(array), length);
  use(length);
}

Check lacks_item(Builder& b, Node* table, Node* key) {
  return has_tag(b.load(item_address(b, table, key).tag.untracked()), Tag::nil);
}

// Follows Table::search_length, for a list that has lost the item at its last length. Which border a list with holes
// has depends on that length, so nothing but a search may change it, not even table.remove.
[[noreturn]] void with_shortened_length(Builder& b, Node* table, Node* guess, Join& unsure, Then<Node*> use) {
  Node* array = array_of(b, table);
  Node* previous = b.compute(Op::add, guess, -1);
  join(b, [&](Join& is_border) {
    const auto is_emptied = [&] {
      unsure.arrive_if(!is_equal(b.load(member::array_header.of(array)), ArrayHeader{1, 0}.word()), odds::rare);
      is_border.arrive();
    };
    b.when(is_equal(guess, 1), is_emptied, odds::unlikely);
    unsure.arrive_if(lacks_item(b, table, previous), odds::rare);
  });
  b.store(member::length_guess.of(array), previous);
  use(previous);
}

// Follows Table::guessed_length, for a list whose length has changed by one at most.
[[noreturn]] void with_guessed_length(Builder& b, Node* table, Join& unsure, Then<Node*> use) {
  const auto use_if_no_hash = [&](Node* length) {
    unsure.arrive_if(!is_equal(hash_part_of(b, table), 0), odds::rare);
    use(length);
  };
  Node* capacity = array_capacity_of(b, table);
  b.when(is_equal(capacity, 0), [&] { use_if_no_hash(b.constant(0)); }, odds::seldom);
  const Address kept_guess = member::length_guess.of(array_of(b, table));
  Node* guess = b.load(kept_guess);
  b.when(is_equal(guess, 0), [&] { with_tiny_length(b, table, unsure, use); }, odds::seldom);
  b.when(lacks_item(b, table, guess), [&] { with_shortened_length(b, table, guess, unsure, use); }, odds::rare);
  b.when(is_equal(guess, capacity), [&] { use_if_no_hash(guess); }, odds::sometimes);
  Node* next = b.compute(Op::add, guess, 1);
  b.when(lacks_item(b, table, next), [&] { use(guess); });
  unsure.arrive_if(is_equal(next, capacity), odds::rare);
  unsure.arrive_if(!lacks_item(b, table, b.compute(Op::add, guess, 2)), odds::rare);
  b.store(kept_guess, next);
  use(next);
}

// For the first length of a short constructor, where the guess starts in the middle.
[[noreturn]] void with_length_of_full_array(Builder& b, Node* table, Join& unsure, Then<Node*> use) {
  constexpr std::uint64_t each_byte = 0x0101'0101'0101'0101;
  constexpr std::uint64_t top_bits = each_byte << 7;
  constexpr int tags_in_word = sizeof(std::uint64_t);
  Node* capacity = array_capacity_of(b, table);
  unsure.arrive_if(!is_below(b.compute(Op::add, capacity, -1), tags_in_word), odds::rare);
  unsure.arrive_if(!is_equal(hash_part_of(b, table), 0), odds::rare);
  Node* array = array_of(b, table);
  Node* tags = b.load(Address{array}.indexed(capacity, sizeof(std::uint64_t)));
  // Adding to each tag sets its top bit unless it is nil.
  Node* present = b.compute(Op::bit_and, b.compute(Op::add, tags, each_byte * INT8_MAX), top_bits);
  Node* spare_bits = b.compute(Op::multiply, b.compute(Op::subtract, tags_in_word, capacity), CHAR_BIT);
  unsure.arrive_if(!is_equal(present, b.compute(Op::shift_right, top_bits, spare_bits)), odds::rare);
  b.store(member::length_guess.of(array), capacity);
  use(capacity);
}

}  // namespace

// Finding the length of a list that no constructor has filled changes which border it gives once it has holes.
bool has_known_length(Builder& b, const VirtualObject& table) {
  return std::bit_cast<ArrayHeader>(table.array_header).constructed_size == table.items.size() &&
         std::ranges::all_of(table.items, [&](Boxed item) { return b.decide(has_tag(item.tag, Tag::nil)) == false; });
}

std::span<Boxed> measure_whole_list(Builder& b, const VirtualObject& table) {
  auto header = std::bit_cast<ArrayHeader>(table.array_header);
  header.length_guess = header.constructed_size;
  if (header.word() == table.array_header) return table.items;
  VirtualObject& measured = b.objects.edit(table.identity);
  measured.array_header = header.word();
  return measured.items;
}

void with_length(Builder& b, Node* table, Then<Node*> use) {
  if (const VirtualObject* known = b.objects.find(table); known != nullptr && has_known_length(b, *known))
    use(b.constant(measure_whole_list(b, *known).size()));
  table = b.objects.materialize(table);
  if (b.code.uses(Optimization::inline_lengths))
    join(b, [&](Join& unsure) { with_guessed_length(b, table, unsure, use); });
  if (b.code.uses(Optimization::inline_lengths) && rule::length_starts_in_middle(b.state.dialect))
    join(b, [&](Join& unsure) { with_length_of_full_array(b, table, unsure, use); });
  use(b.call_helper(helpers::length, table));
}

}  // namespace perigee::jit
