// Looking keys up in a table's hash part or its dictionary. Adding a key is left to a helper.
#include "vm/jit/builder/translator.h"

namespace perigee::jit {

// Whether the key is an object of one type, which the hash part finds by its address.
bool Translator::has_plain_hash(TagSet key_tags) {
  return key_tags.size() == 1 && key_tags.is_within({Tag::table, Tag::userdata, Tag::closure, Tag::thread});
}

// Null if the path has ended.
Node* Translator::hash_part_for(Node* table, Boxed key, Callback<> if_none) {
  if (tag_of(key.tag) == Tag::short_string) {
    guard(is_dictionary(table));
    return load({table, offsetof(Table, dictionary)}, Width::word, memory::slots);
  }
  Node* part = hash_part_of(table);
  return when(is_equal(part, constant(0)), if_none, 0.1F) ? part : nullptr;
}

// Raw. An integer key is not in the array.
void Translator::get_entry(Node* table, Boxed key, TagSet seen, Callback<Boxed> found) {
  const bool may_be_absent = seen.empty() || seen.has(Tag::nil);
  const auto absent = [&] { may_be_absent ? found(nil()) : exit(ExitReason::wrong_guess); };
  Node* part = hash_part_for(table, key, absent);
  if (part == nullptr) return;
  Node* entry = find_entry(part, *tag_of(key.tag), key.payload);
  if (!when(is_equal(entry, constant(0)), absent, may_be_absent ? 0.3F : 0)) return;

  Node* tag = expect_tag(load({entry, offsetof(HashEntry, value_tag)}, Width::byte, memory::entry_tag), seen);
  found({tag, load_payload({entry, offsetof(HashEntry, value_bits)}, memory::entry_payload, tag)});
}

// Replaces a value that is not nil, which no metamethod has a say in.
void Translator::set_entry(Node* table, Boxed key, Boxed value, Callback<> done, Callback<> if_absent) {
  List<Path> absent(pool);
  const auto miss = [&] { absent.push_back(take_path()); };
  attempt([&] {
    Node* part = hash_part_for(table, key, miss);
    if (part == nullptr) return;
    Node* entry = find_entry(part, *tag_of(key.tag), key.payload);
    const Address tag{entry, offsetof(HashEntry, value_tag)};
    if (!when(is_equal(entry, constant(0)), miss, 0.2F) ||
        !when(has_tag(load(tag, Width::byte, memory::entry_tag), Tag::nil), miss, 0.1F))
      return;
    const Boxed stored = current(value);
    if (stored.payload != nullptr)
      store({entry, offsetof(HashEntry, value_bits)}, Width::word, memory::entry_payload, stored.payload);
    store(tag, Width::byte, memory::entry_tag, stored.tag);
    write_barrier(table, stored);
    done();
  });
  if (merge(std::move(absent))) if_absent();
}

}  // namespace perigee::jit
