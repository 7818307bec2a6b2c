#include "vm/object/string_table.h"

#include <bit>
#include <cstring>
#include <type_traits>
#include <utility>

#include "compiler/support/hash_seed.h"
#include "vm/platform/pages.h"

namespace perigee {
namespace {

constexpr std::size_t smallest_capacity = 512;
constexpr std::size_t places_in_batch = 32;
constexpr std::size_t bytes_per_place = sizeof(std::uint32_t) + sizeof(void*);

// The first byte is the lowest, on any processor.
template <typename Word>
[[gnu::always_inline]] inline std::uint64_t load(const char* address) {
  Word word;
  std::memcpy(&word, address, sizeof word);
  if constexpr (std::endian::native == std::endian::big) return __builtin_bswap64(word) >> (64 - 8 * sizeof word);
  return word;
}

[[gnu::always_inline]] inline std::uint64_t word_at(const char* address) { return load<std::uint64_t>(address); }

// Visits a short text as a few words that may overlap, which beats a call of memcmp or memcpy.
template <typename Visitor>
[[gnu::always_inline]] inline void for_each_word(std::size_t length, Visitor visit) {
  if (length >= 8) {
    for (std::size_t offset = 0; offset + 8 < length; offset += 8) visit(std::uint64_t{}, offset);
    visit(std::uint64_t{}, length - 8);
  } else if (length >= 4) {
    visit(std::uint32_t{}, 0);
    visit(std::uint32_t{}, length - 4);
  } else if (length > 0) {
    for (const std::size_t offset : {std::size_t{0}, length / 2, length - 1}) visit(std::uint8_t{}, offset);
  }
}

// The lengths of strings are unpredictable, so a text is hashed and compared as a fixed number of words, with no branch
// on its length. One of up to 16 bytes takes two words, which it ends, with zeros before it.
using NarrowKey = std::array<std::uint64_t, 2>;
// A longer one takes its first, middle and last 16 bytes, which overlap.
using WideKey = std::array<std::uint64_t, 6>;

static_assert(sizeof(NarrowKey) == StringTable::padding && sizeof(WideKey) >= longest_short_string);

// The text is padded.
template <typename Key>
[[gnu::always_inline]] inline Key key_of(std::string_view text) {
  const char* const last = text.data() + text.size() - sizeof(NarrowKey);
  if constexpr (std::is_same_v<Key, NarrowKey>) {
    alignas(32) static constexpr std::array<std::uint64_t, 4> masks{0, 0, ~std::uint64_t{0}, ~std::uint64_t{0}};
    const char* const mask = reinterpret_cast<const char*>(masks.data()) + text.size();
    return {word_at(last) & word_at(mask), word_at(last + 8) & word_at(mask + 8)};
  } else {
    const char* const middle = text.data() + (text.size() - sizeof(NarrowKey)) / 2;
    return {word_at(text.data()), word_at(text.data() + 8), word_at(middle), word_at(middle + 8),
            word_at(last),        word_at(last + 8)};
  }
}

// The same key, from reads that stay inside the text.
[[gnu::always_inline]] inline NarrowKey key_of_unpadded(std::string_view text) {
  const char* const first = text.data();
  const std::size_t size = text.size();
  const std::size_t gap = 64 - 8 * size % 64;
  if (size >= 8) {
    return {size == 8 ? 0 : word_at(first) << gap % 64, word_at(first + size - 8)};
  }
  if (size >= 4) return {0, load<std::uint32_t>(first) << gap | load<std::uint32_t>(first + size - 4) << 32};
  if (size >= 2) return {0, load<std::uint16_t>(first) << gap | load<std::uint16_t>(first + size - 2) << 48};
  return {0, size == 1 ? load<std::uint8_t>(first) << gap : 0};
}

// Each word meets a secret of its own, so nobody can choose texts that collide.
template <typename Key>
[[gnu::always_inline]] inline std::uint32_t hash_of(const Key& key, std::size_t length) {
  std::uint64_t sum = length;
#pragma GCC unroll 3
  for (std::size_t index = 0; index < key.size(); index += 2)
    sum += folded_product(key[index] ^ hash_secret[index], key[index + 1] ^ hash_secret[index + 1]);
  const auto hash = static_cast<std::uint32_t>(sum * hash_seed >> 32);
  return hash != 0 ? hash : 1;
}

template <typename Key>
[[gnu::always_inline]] inline bool has_text(const String* string, const Key& key, std::size_t length) {
  if (string->length != length) return false;
  const Key own = key_of<Key>({reinterpret_cast<const char*>(string + 1), length});
  std::uint64_t difference = 0;
#pragma GCC unroll 6
  for (std::size_t index = 0; index < key.size(); ++index) difference |= own[index] ^ key[index];
  return difference == 0;
}

// A string that is made during a sweep has this in its own bits until that ends. It is not marked, but not dead either.
constexpr std::uint8_t newborn = 1;

}  // namespace

StringTable::StringTable(Heap& heap) : heap_(heap) {
  choose_hash_seed();  // for the whole state, which starts with its strings
  move_to(heap.outside.allocate(smallest_capacity * bytes_per_place), smallest_capacity);
}

StringTable::~StringTable() { heap_.outside.release(static_cast<void*>(strings_), (mask_ + 1) * bytes_per_place); }

[[gnu::noinline]] String* StringTable::revived(String* string) {
  if (is_dead(string)) heap_.revive(string);
  return string;
}

[[gnu::always_inline]] inline String* StringTable::found(String* string) {
  heap_.keep_recent(string);
  return is_sweeping_ ? revived(string) : string;
}

template <typename Key>
[[gnu::always_inline]] inline String* StringTable::find_or_add(const Key& key, std::string_view text,
                                                               std::uint32_t hash) {
  __builtin_prefetch(static_cast<void*>(strings_ + (hash & mask_)));
  for (std::size_t index = hash & mask_; hashes_[index] != 0; index = (index + 1) & mask_) {
    if (hashes_[index] == hash && has_text(strings_[index], key, text.size())) return found(strings_[index]);
  }
  return add(text, hash);
}

[[gnu::noinline]] String* StringTable::find_or_add_padded(std::string_view text, std::uint32_t hash) {
  return find_or_add(key_of<NarrowKey>(text), text, hash);
}

[[gnu::noinline]] String* StringTable::intern_wide(std::string_view text) {
  const auto key = key_of<WideKey>(text);
  return find_or_add(key, text, hash_of(key, text.size()));
}

String* StringTable::intern(std::string_view text) {
  if (text.size() == 1) return of_character(text[0]);
  if (text.size() > sizeof(NarrowKey)) return intern_wide(text);
  const NarrowKey key = key_of_unpadded(text);
  return find_or_add(key, text, hash_of(key, text.size()));
}

// Most strings are in the first place that is tried. Without the loop, that case has few registers to save.
String* StringTable::intern_padded(std::string_view text) {
  if (text.size() == 1) return of_character(text[0]);
  if (text.size() > sizeof(NarrowKey)) return intern_wide(text);
  const auto key = key_of<NarrowKey>(text);
  const std::uint32_t hash = hash_of(key, text.size());
  const std::size_t index = hash & mask_;
  __builtin_prefetch(static_cast<void*>(strings_ + index));
  if (hashes_[index] == hash && has_text(strings_[index], key, text.size())) return found(strings_[index]);
  return find_or_add_padded(text, hash);
}

[[gnu::noinline]] String* StringTable::intern_character(unsigned char character) {
  const auto byte = static_cast<char>(character);
  const NarrowKey key = key_of_unpadded({&byte, 1});
  String* string = find_or_add(key, {&byte, 1}, hash_of(key, 1));
  heap_.retain(string);
  characters_end_ = std::max<std::size_t>(characters_end_, character + 1);
  return characters[character] = string;
}

[[gnu::noinline]] String* StringTable::add(std::string_view text, std::uint32_t hash) {
  if (text.size() > longest_short_string) __builtin_unreachable();
  if (count_ >= most_count_) grow();
  auto* string = heap_.make<String>(sizeof(String) + text.size() + 1, ObjectKind::short_string, text.size());
  char* own = string->data;
  for_each_word(text.size(), [&]<typename Word>(Word, std::size_t offset) {
    std::memcpy(own + offset, text.data() + offset, sizeof(Word));
  });
  own[text.size()] = '\0';
  string->hash = hash;
  if (is_sweeping_) string->own_bits = newborn;
  if ((is_sweeping_ || heap_.are_marks_in_force()) && !young_.try_push(string)) throw std::bad_alloc();
  insert(string, hash);
  ++count_;
  return string;
}

[[gnu::noinline]] void StringTable::grow() {
  const std::size_t capacity = (mask_ + 1) * 2;
  void* block = heap_.outside.try_resize(nullptr, 0, capacity * bytes_per_place);
  if (block == nullptr) {
    // A fuller table is only slower. Most of the strings may be dead too, and it then needs no more room.
    most_count_ = capacity / 2 / 8 * 7;
    if (count_ < most_count_) return;
    heap_.recover_or_throw();
    if (count_ < most_count_ / 8 * 7) return;
    block = heap_.outside.allocate(capacity * bytes_per_place);
  }
  move_to(block, capacity);
}

void StringTable::insert(String* string, std::uint32_t hash) {
  std::size_t index = hash & mask_;
  while (hashes_[index] != 0) index = (index + 1) & mask_;
  hashes_[index] = hash;
  strings_[index] = string;
}

// Closes the gap by moving back the later entries of the cluster that may stand in it.
void StringTable::erase_at(std::size_t index) {
  for (std::size_t later = (index + 1) & mask_; hashes_[later] != 0; later = (later + 1) & mask_) {
    if (((later - hashes_[later]) & mask_) < ((later - index) & mask_)) continue;
    hashes_[index] = hashes_[later];
    strings_[index] = strings_[later];
    index = later;
  }
  hashes_[index] = 0;
  --count_;
}

void StringTable::move_to(void* block, std::size_t capacity) {
  if (heap_.allocator.owns_process) platform::prefer_huge_pages(block, capacity * bytes_per_place);
  String** const strings = std::exchange(strings_, static_cast<String**>(block));
  const std::uint32_t* hashes = std::exchange(hashes_, reinterpret_cast<std::uint32_t*>(strings_ + capacity));
  const std::size_t old_capacity = std::exchange(mask_, capacity - 1) + 1;
  std::memset(hashes_, 0, capacity * sizeof(std::uint32_t));
  // A host may have thousands of states, and the libraries' names alone fill half of the smallest table.
  most_count_ = capacity == smallest_capacity && !heap_.allocator.owns_process ? capacity / 4 * 3 : capacity / 2;
  swept_count_ = 0;
  if (strings == nullptr) return;
  for (std::size_t index = 0; index < old_capacity; ++index) {
    if (hashes[index] != 0) insert(strings[index], hashes[index]);
  }
  heap_.outside.release(static_cast<void*>(strings), old_capacity * bytes_per_place);
}

std::vector<String*> StringTable::all() const {
  std::vector<String*> strings;
  for (std::size_t index = 0; index <= mask_; ++index) {
    if (hashes_[index] != 0 && !is_dead(strings_[index])) strings.push_back(strings_[index]);
  }
  return strings;
}

bool StringTable::is_dead(const String* string) const {
  return is_sweeping_ && !heap_.is_marked(string) && string->own_bits != newborn;
}

void StringTable::drop_young() {
  // The newest first: they tend to end their clusters, which leaves no gap to close.
  while (!young_.empty()) {
    const String* string = young_.pop();
    if (heap_.is_marked(string)) continue;
    std::size_t index = string->hash & mask_;
    while (strings_[index] != string) index = (index + 1) & mask_;
    erase_at(index);
  }
}

void StringTable::begin_sweep() {
  young_.clear();
  young_.release_if_large();
  is_sweeping_ = true;
  swept_count_ = 0;
  heap_.pages.is_sweep_held = true;
}

inline void StringTable::sweep_batch(std::size_t from, std::size_t to) {
  const std::uint32_t* hashes = hashes_;
  String* const* strings = strings_;
  // In a large table each string is a cache miss, and many of those can be under way at once.
  if (mask_ > 4 * smallest_capacity) {
    for (std::size_t index = to; index < to + places_in_batch; ++index) __builtin_prefetch(strings[index & mask_]);
  }
  const Heap::Stamp stamp(heap_);
#pragma GCC unroll 4
  for (std::size_t index = from; index < to; ++index) {
    if (hashes[index] != 0 && !stamp.is_marked(strings[index])) [[unlikely]]
      erase_dead_at(index);
  }
}

void StringTable::erase_dead_at(std::size_t index) {
  while (hashes_[index] != 0 && is_dead(strings_[index])) erase_at(index);
}

bool StringTable::sweep(std::size_t places) {
  if (!is_sweeping_) return true;
  const std::size_t end = swept_count_ + std::min(places, mask_ + 1 - swept_count_);
  for (std::size_t index = swept_count_; index < end; index += places_in_batch)
    sweep_batch(index, std::min(index + places_in_batch, end));
  swept_count_ = end;
  if (end > mask_) finish_sweep();
  return !is_sweeping_;
}

void StringTable::finish_sweep() {
  is_sweeping_ = false;
  heap_.pages.is_sweep_held = false;
  for (String* string : young_.items()) string->own_bits = 0;

  // A nursery full of strings must fit without growing, or the table would shrink and grow in every cycle.
  constexpr std::size_t smallest_shrunk_capacity = 32 * 1024;
  std::size_t capacity = mask_ + 1;
  while (capacity > smallest_shrunk_capacity && count_ * 16 < capacity) capacity /= 2;
  if (capacity > mask_) return;
  if (void* block = heap_.outside.try_resize(nullptr, 0, capacity * bytes_per_place)) move_to(block, capacity);
}

}  // namespace perigee
