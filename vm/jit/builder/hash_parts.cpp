#include "vm/jit/builder/hash_parts.h"

#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

// Goes on where the key has an entry, which may be empty.
Node* expect_entry(Builder& b, Node* table, Boxed key, Then<> if_absent, float absent_share) {
  const bool is_name = tag_of(key.tag) == Tag::short_string;
  if (is_name) b.guard(is_dictionary(b, table));
  Node* part = is_name ? b.load(member::dictionary.of(table)) : hash_part_of(b, table);
  if (!is_name) b.when(is_equal(part, 0), if_absent, odds::unlikely);
  Node* entry = find_entry(b, part, key);
  b.when(is_equal(entry, 0), if_absent, absent_share);
  return entry;
}

}  // namespace

bool has_plain_hash(TagSet key_tags) {
  return key_tags.size() == 1 && key_tags.is_within({Tag::table, Tag::userdata, Tag::closure, Tag::thread});
}

void get_entry(Builder& b, Node* table, Boxed key, TagSet seen, Then<Boxed> found) {
  if (!b.code.uses(Optimization::inline_hash_lookups))
    found(helper_result(b, b.call_helper(helpers::get, table, key.tag, key.payload), seen));
  const bool may_be_absent = seen.empty() || seen.has(Tag::nil);
  const auto absent = [&] {
    if (may_be_absent) found(nil(b));
    b.exit(ExitReason::wrong_guess);
  };
  Node* entry = expect_entry(b, table, key, absent, may_be_absent ? odds::sometimes : odds::rare);
  found(load_value(b, entry_address(entry), seen));
}

void try_set_entry(Builder& b, Node* table, Boxed key, Boxed value, Then<> done) {
  if (!b.code.uses(Optimization::inline_hash_lookups)) return;
  const bool may_miss = b.saw(Feedback::missed);
  join(b, [&](Join& absent) {
    const auto miss = [&] {
      if (may_miss) absent.arrive();
      b.exit(ExitReason::wrong_guess);
    };
    const ValueAddress entry =
        entry_address(expect_entry(b, table, key, miss, may_miss ? odds::sometimes : odds::rare));
    if (may_miss) {
      // The collector has not kept the key of an empty entry alive.
      expect_no_metamethod(b, table, Metamethod::new_index);
      write_barrier(b, table, key);
    } else {
      b.guard(!has_tag(b.load(entry.tag), Tag::nil));
    }
    store_value(b, entry, value);
    write_barrier(b, table, value);
    done();
  });
}

void set_in_hash(Builder& b, Node* table, Boxed key, Boxed value) {
  try_set_entry(b, table, key, value, [&] { go_on(b); });
  set_by_helper(b, table, key, value);
}

void raw_set_by_helper(Builder& b, Node* table, Boxed key, Boxed value) {
  Node* key_word = payload_word(b, key);
  Node* value_word = payload_word(b, value);
  Aliases writes = tag_of(key.tag) != Tag::short_string ? alias::list : 0;
  if (b.decide(has_tag(key.tag, Tag::short_string)) != false)
    writes |= alias::shape | alias::slots | alias::fields | alias::entries;
  // A key that the source names may get a place in a shape where a computed one would not.
  Node* is_done = is_cached(b.pc()->plain)
                      ? b.call_writing_helper(writes, helpers::set_field, table, key_word, value.tag, value_word)
                      : b.call_writing_helper(writes, helpers::set, table, key.tag, key_word, value.tag, value_word);
  b.guard(!is_equal(is_done, 0));
}

void set_by_helper(Builder& b, Node* table, Boxed key, Boxed value) {
  expect_no_metamethod(b, table, Metamethod::new_index);
  raw_set_by_helper(b, table, key, value);
  go_on(b);
}

}  // namespace perigee::jit
