// A hash table that keeps its entries in the order of insertion. It is storage of a Table, in one piece: this header,
// the buckets, and the entries.
//
// Removing a key only sets its value to nil, so a traversal can go on from it. Such entries go when the table is
// rebuilt, which happens only when a key is added. Until then their keys may *die*: only a traversal finds a dead key,
// and its object may be gone.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/support/hash_seed.h"
#include "vm/object/string.h"
#include "vm/object/value.h"

namespace perigee {

struct HashEntry {
  static constexpr std::uint8_t dead_bit = 0x80;  // of `key_tag`

  [[nodiscard]] Value key() const { return {key_bits, static_cast<Tag>(key_tag)}; }
  // As a traversal gives it.
  [[nodiscard]] Value shown_key() const { return shows_minus_zero ? Value::floating(-0.0) : key(); }
  [[nodiscard]] Value value() const { return {value_bits, static_cast<Tag>(value_tag)}; }
  [[nodiscard]] bool is_empty() const { return value_tag == static_cast<std::uint8_t>(Tag::nil); }

  [[nodiscard]] bool has_dead_key() const { return (key_tag & dead_bit) != 0; }

  void set_value(Value value) {
    value_bits = value.bits;
    value_tag = static_cast<std::uint8_t>(value.tag);
  }

  std::uint64_t key_bits;
  std::uint64_t value_bits;
  std::uint8_t key_tag;
  std::uint8_t value_tag;
  bool shows_minus_zero;  // where numbers are doubles, the entry for 0 keeps the sign that it was made with
  std::uint32_t next;     // in the same bucket, as an offset in words from the header; 0 ends the chain
};

static_assert(sizeof(HashEntry) == 24);

// No float has an integer value, and booleans have a zero payload. Where numbers are doubles, a float that is too large
// for a safe integer is a key as it is, so a search that does not know the dialect looks for that form first.
inline Value normalized(Value key) {
  if (key.is_float()) {
    if (const auto integer = exact_integer(key.as_float())) return Value::integer(*integer);
  }
  return has_payload(key.tag) ? key : Value(0, key.tag);
}

// Tells the `for` loops of a program apart, well enough for the few that go through one table.
enum class LoopId : std::uint16_t { none };

// Keys here are normalized.
class HashPart {
 public:
  static constexpr std::uint32_t buckets_per_entry = 2;
  static constexpr std::size_t bytes_per_entry = sizeof(HashEntry) + buckets_per_entry * sizeof(std::uint32_t);
  static constexpr std::uint32_t largest_capacity = std::uint32_t{1} << 29;

  // `entry_capacity` is a power of two.
  explicit HashPart(std::uint32_t entry_capacity);

  static std::uint32_t capacity_for(std::size_t entry_count) {
    if (entry_count > largest_capacity) throw std::bad_alloc();
    return std::bit_ceil(static_cast<std::uint32_t>(entry_count));
  }
  static constexpr std::size_t size_for(std::uint32_t capacity) {
    return sizeof(HashPart) + std::size_t{capacity} * (buckets_per_entry * sizeof(std::uint32_t) + sizeof(HashEntry));
  }

  // The bits that choose a bucket are taken as they are, and the others give an offset that depends on the seed. So
  // nearby integers never collide and are visited in the order of memory, while no choice of keys makes them cluster.
  [[nodiscard]] std::uint32_t hash_bits(std::uint64_t bits) const {
    return static_cast<std::uint32_t>((folded_product(bits | bucket_mask, hash_seed) * hash_seed >> 32) + bits);
  }
  [[nodiscard]] std::uint32_t hash_of(Value key) const {
    if (key.is_short_string()) return key.as_string()->hash;
    return key.tag == Tag::long_string ? hash_long_string(key.as_string()) : hash_bits(key.bits);
  }

  // For any key but a long string.
  [[nodiscard]] HashEntry* find_identical(Value key, std::uint32_t hash) const {
    return find_in_bucket(hash, [key](const HashEntry& entry) {
      return entry.key_bits == key.bits && entry.key_tag == static_cast<std::uint8_t>(key.tag);
    });
  }

  [[nodiscard]] HashEntry* find_short_string(const String* key) const {
    return find_identical({reinterpret_cast<std::uintptr_t>(key), Tag::short_string}, key->hash);
  }

  [[nodiscard]] HashEntry* find_integer(std::int64_t key) const {
    return find_identical(Value::integer(key), hash_bits(key));
  }

  [[nodiscard]] HashEntry* find(Value key) const;
  [[nodiscard]] HashEntry* find_even_if_dead(Value key) const;

  // The key is absent and the table is not full.
  void add(Value key, Value value);

  // The entry is empty.
  void kill_key(HashEntry& entry) {
    entry.key_tag |= HashEntry::dead_bit;
    has_dead_keys = true;
  }
  // For a key that `find` lacks: its old entry if it has died, so that a traversal can remove a key and put it back.
  HashEntry* revive(Value key) { return has_dead_keys ? revive_dead(key) : nullptr; }

  // Drops the entries that are no longer needed, and gives the rest that capacity in `storage`. That may be where the
  // part is, so a large one is never held twice.
  HashPart* rebuild_in(void* storage, std::uint32_t entry_capacity);

  // These give the first entry from `index` on that has a value, or null.
  const HashEntry* next(std::uint32_t index);
  // For a `for` loop. That ends with the entries that there were when it began, so it ends even if each turn adds one.
  const HashEntry* next_in_loop(std::uint32_t index, LoopId id);

  [[nodiscard]] std::uint32_t capacity() const { return (bucket_mask + 1) / buckets_per_entry; }
  [[nodiscard]] std::size_t size_in_bytes() const { return size_for(capacity()); }
  [[nodiscard]] bool is_full() const { return used == capacity(); }
  [[nodiscard]] std::uint32_t count_present() const;

  [[nodiscard]] std::span<HashEntry> entries() const {
    return {reinterpret_cast<HashEntry*>(buckets() + bucket_mask + 1), used};
  }

  std::uint32_t bucket_mask;
  std::uint32_t used = 0;

  struct Loop {
    std::uint32_t next = 0;  // the index after the entry that it has come to
    std::uint32_t end = 0;
  };
  // A loop that is left by `break` stays here, so these are only believed for the same loop at the same index. Fast
  // paths may step `loop` without its id, as they never end a loop.
  Loop loop;        // the `for` that has stepped last
  Loop outer_loop;  // the one that it has interrupted
  LoopId loop_id = LoopId::none;
  LoopId outer_loop_id = LoopId::none;
  // The keys before this are dead for good, so that draining a table by `next` does not pass them again and again.
  std::uint32_t first : 31 = 0;
  bool has_dead_keys : 1 = false;

 private:
  [[nodiscard]] std::uint64_t* words() const { return reinterpret_cast<std::uint64_t*>(const_cast<HashPart*>(this)); }
  [[nodiscard]] std::uint32_t* buckets() const {
    return reinterpret_cast<std::uint32_t*>(const_cast<HashPart*>(this) + 1);
  }

  void link(HashEntry& entry);
  void drop_empty_entries();
  [[nodiscard]] HashEntry* find_dead(Value key) const;
  HashEntry* revive_dead(Value key);
  std::uint32_t skip_empty(std::uint32_t index, std::uint32_t end);
  void switch_to_loop(std::uint32_t index, LoopId id);
  void return_to_outer_loop();

  template <typename Predicate>
  [[nodiscard]] HashEntry* find_in_bucket(std::uint32_t hash, Predicate matches) const {
    for (std::uint32_t offset = buckets()[hash & bucket_mask]; offset != 0;) {
      auto* entry = reinterpret_cast<HashEntry*>(words() + offset);
      if (matches(*entry)) return entry;
      offset = entry->next;
    }
    return nullptr;
  }
};

static_assert(sizeof(HashPart) == 32);

}  // namespace perigee
