#include "vm/object/hash_part.h"

#include <algorithm>
#include <cstring>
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

HashEntry* HashPart::find_dead(Value key) const {
  return find_identical({key.bits, static_cast<Tag>(static_cast<int>(key.tag) | HashEntry::dead_bit)}, hash_of(key));
}

HashEntry* HashPart::find_even_if_dead(Value key) const {
  HashEntry* entry = find(key);
  return entry != nullptr ? entry : find_dead(key);
}

HashEntry* HashPart::revive_dead(Value key) {
  HashEntry* entry = find_dead(key);
  if (entry == nullptr || entry < entries().data() + first) return nullptr;
  entry->key_tag = static_cast<std::uint8_t>(key.tag);
  return entry;
}

inline void HashPart::link(HashEntry& entry) {
  const auto offset = static_cast<std::uint32_t>(reinterpret_cast<std::uint64_t*>(&entry) - words());
  entry.next = std::exchange(buckets()[hash_of(entry.key()) & bucket_mask], offset);
}

void HashPart::add(Value key, Value value) {
  HashEntry& entry = entries().data()[used++];
  entry.key_bits = key.bits;
  entry.key_tag = static_cast<std::uint8_t>(key.tag);
  entry.shows_minus_zero = false;
  entry.set_value(value);
  link(entry);
}

// The entry that a loop has come to stays even if it is empty, so that the loop can go on.
void HashPart::drop_empty_entries() {
  const std::span<HashEntry> all = entries();
  const Loop inner = std::exchange(loop, {});
  const Loop outer = std::exchange(outer_loop, {});
  std::uint32_t kept = 0;
  for (std::uint32_t index = first; index < all.size();) {
    const HashEntry& entry = all[index++];
    if (!entry.is_empty() || (index == inner.next && !entry.has_dead_key())) all[kept++] = entry;
    if (index == inner.next) loop.next = kept;
    if (index == inner.end) loop.end = kept;
    if (index == outer.next) outer_loop.next = kept;
    if (index == outer.end) outer_loop.end = kept;
  }
  used = kept;
  first = 0;
  has_dead_keys = false;
}

HashPart* HashPart::rebuild_in(void* storage, std::uint32_t entry_capacity) {
  if (std::ranges::any_of(entries(), &HashEntry::is_empty)) drop_empty_entries();
  const std::span<const HashEntry> kept = entries();
  HashPart* part = storage == this ? this : new (storage) HashPart(*this);
  part->bucket_mask = entry_capacity * buckets_per_entry - 1;
  std::memmove(part->entries().data(), kept.data(), kept.size_bytes());
  std::fill_n(part->buckets(), part->bucket_mask + 1, 0);
  for (HashEntry& entry : part->entries()) part->link(entry);
  return part;
}

std::uint32_t HashPart::skip_empty(std::uint32_t index, std::uint32_t end) {
  HashEntry* const all = entries().data();
  const bool is_at_front = index <= first;
  index = std::max<std::uint32_t>(index, first);
  while (index < end && all[index].is_empty()) ++index;
  // The last empty one is spared, as a traversal may be at it.
  constexpr std::uint32_t longest_kept_gap = 4;
  if (is_at_front && index - first > longest_kept_gap) {
    while (first + 1U < index) kill_key(all[first++]);
  }
  return index;
}

const HashEntry* HashPart::next(std::uint32_t index) {
  index = skip_empty(index, used);
  return index < used ? &entries()[index] : nullptr;
}

void HashPart::return_to_outer_loop() {
  loop = std::exchange(outer_loop, {});
  loop_id = std::exchange(outer_loop_id, LoopId::none);
}

void HashPart::switch_to_loop(std::uint32_t index, LoopId id) {
  if (index != 0 && id == outer_loop_id && index == outer_loop.next) return return_to_outer_loop();
  // A loop that comes back unknown, or starts again, shows that the one which is kept has been left.
  if (index != 0 || id == outer_loop_id) outer_loop_id = LoopId::none;
  // Of several loops that start in one turn of another, only the first interrupts it.
  if (outer_loop_id == LoopId::none) {
    const bool interrupts = index == 0 && id != loop_id;
    outer_loop = interrupts ? loop : Loop();
    outer_loop_id = interrupts ? loop_id : LoopId::none;
  }
  loop = {index, used};
  loop_id = id;
}

const HashEntry* HashPart::next_in_loop(std::uint32_t index, LoopId id) {
  if (index == 0 || index != loop.next || id != loop_id) switch_to_loop(index, id);
  index = skip_empty(index, loop.end);
  if (index >= loop.end) {
    return_to_outer_loop();
    return nullptr;
  }
  loop.next = index + 1;
  return &entries()[index];
}

std::uint32_t HashPart::count_present() const {
  const auto is_present = [](const HashEntry& entry) { return !entry.is_empty(); };
  return static_cast<std::uint32_t>(std::ranges::count_if(entries(), is_present));
}

}  // namespace perigee
