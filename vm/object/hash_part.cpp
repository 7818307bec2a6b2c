#include "vm/object/hash_part.h"

#include <algorithm>
#include <utility>

namespace perigee {

HashPart::HashPart(std::uint32_t entry_capacity) : bucket_mask(entry_capacity * buckets_per_entry - 1) {
  std::fill_n(buckets(), bucket_mask + 1, 0);
}

HashEntry* HashPart::find(Value key) const {
  if (key.tag != Tag::long_string) return find_identical(key, hash_of(key));
  const std::uint32_t hash = hash_long_string(key.as_string());
  return find_in_bucket(hash, [&](const HashEntry& entry) {
    const Value other = entry.key();
    return other.tag == Tag::long_string && other.as_string()->hash == hash &&
           same_text(other.as_string(), key.as_string());
  });
}

HashEntry* HashPart::find_even_if_dead(Value key) const {
  HashEntry* entry = find(key);
  if (entry != nullptr || !key.is_collectable()) return entry;
  return find_identical({key.bits, static_cast<Tag>(HashEntry::dead_key)}, hash_of(key));
}

void HashPart::add(Value key, Value value) {
  HashEntry* entry = entries().data() + used++;
  entry->key_bits = key.bits;
  entry->key_tag = static_cast<std::uint8_t>(key.tag);
  entry->set_value(value);
  const auto offset = static_cast<std::uint32_t>(reinterpret_cast<HashPart*>(entry) - this);
  entry->next = std::exchange(buckets()[hash_of(key) & bucket_mask], offset);
}

std::uint32_t HashPart::count_present() const {
  const auto is_present = [](const HashEntry& entry) { return !entry.is_empty(); };
  return static_cast<std::uint32_t>(std::ranges::count_if(entries(), is_present));
}

}  // namespace perigee
