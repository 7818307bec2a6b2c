#include "vm/object/string_table.h"

#include <chrono>
#include <cstring>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace perigee {
namespace {

constexpr std::size_t smallest_capacity = 1024;
constexpr std::size_t bytes_per_place = sizeof(std::uint32_t) + sizeof(void*);

template <typename Word>
Word load(const char* address) {
  Word word;
  std::memcpy(&word, address, sizeof word);
  return word;
}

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

bool has_text(const String* string, std::string_view text) {
  if (string->length != text.size()) return false;
  const auto* own = reinterpret_cast<const char*>(string + 1);
  std::uint64_t difference = 0;
  for_each_word(text.size(), [&]<typename Word>(Word, std::size_t offset) {
    difference |= load<Word>(own + offset) ^ load<Word>(text.data() + offset);
  });
  return difference == 0;
}

template <typename T>
std::vector<T> zeros(std::size_t count) {
  std::vector<T> items;
  items.reserve(count);
  prefer_huge_pages(items.data(), count * sizeof(T));
  items.resize(count);
  return items;
}

}  // namespace

StringTable::StringTable(Heap& heap)
    : heap_(heap),
      seed_(reinterpret_cast<std::uintptr_t>(this) ^ std::chrono::steady_clock::now().time_since_epoch().count()) {
  resize(smallest_capacity);
}

String* StringTable::intern(std::string_view text) {
  return text.size() == 1 ? of_character(text[0]) : find_or_add(text);
}

String* StringTable::intern_character(unsigned char character) {
  const auto text = static_cast<char>(character);
  String* string = find_or_add({&text, 1});
  heap_.retain(string);
  return characters[character] = string;
}

String* StringTable::find_or_add(std::string_view text) {
  if (text.size() > longest_short_string) __builtin_unreachable();
  auto hash = static_cast<std::uint32_t>(XXH3_64bits_withSeed(text.data(), text.size(), seed_));
  if (hash == 0) hash = 1;
  for (std::size_t index = hash & mask_; hashes_[index] != 0; index = (index + 1) & mask_) {
    if (hashes_[index] == hash && has_text(strings_[index], text)) {
      heap_.keep_recent(strings_[index]);
      return strings_[index];
    }
  }
  return add(text, hash);
}

String* StringTable::add(std::string_view text, std::uint32_t hash) {
  if (count_ * 2 > mask_) {
    heap_.require_room((mask_ + 1) * bytes_per_place);
    resize((mask_ + 1) * 2);
  }
  if (!young_.make_room()) throw std::bad_alloc();
  auto* string = heap_.make<String>(sizeof(String) + text.size() + 1, ObjectKind::short_string, text.size());
  char* own = string->data;
  for_each_word(text.size(), [&]<typename Word>(Word, std::size_t offset) {
    std::memcpy(own + offset, text.data() + offset, sizeof(Word));
  });
  own[text.size()] = '\0';
  string->hash = hash;
  insert(string, hash);
  young_.push_into_room(string);
  ++count_;
  return string;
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

void StringTable::resize(std::size_t capacity) {
  std::vector<std::uint32_t> hashes = zeros<std::uint32_t>(capacity);
  std::vector<String*> strings = zeros<String*>(capacity);
  hashes.swap(hashes_);
  strings.swap(strings_);
  mask_ = capacity - 1;
  for (std::size_t index = 0; index < hashes.size(); ++index) {
    if (hashes[index] != 0) insert(strings[index], hashes[index]);
  }
  heap_.exchange_external(hashes.size() * bytes_per_place, capacity * bytes_per_place);
}

std::vector<String*> StringTable::all() const {
  std::vector<String*> strings;
  for (std::size_t index = 0; index <= mask_; ++index) {
    if (hashes_[index] != 0) strings.push_back(strings_[index]);
  }
  return strings;
}

void StringTable::drop_unmarked(bool young_only) {
  if (young_only) {
    // The newest first: they tend to end their clusters, which leaves no gap to close.
    while (!young_.empty()) {
      const String* string = young_.pop();
      if (heap_.is_marked(string)) continue;
      std::size_t index = string->hash & mask_;
      while (strings_[index] != string) index = (index + 1) & mask_;
      erase_at(index);
    }
    return;
  }

  young_.clear();
  const std::size_t count_before = count_;
  for (std::size_t index = 0; index <= mask_; ++index) {
    while (hashes_[index] != 0 && !heap_.is_marked(strings_[index])) erase_at(index);
  }
  // Only a table that was too large even before this collection shrinks, or it would grow straight back.
  std::size_t capacity = mask_ + 1;
  while (capacity > smallest_capacity && count_before * 8 < capacity) capacity /= 2;
  try {
    if (capacity <= mask_) resize(capacity);
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the larger table serves as well
  }
}

}  // namespace perigee
