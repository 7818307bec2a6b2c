// The set of all short strings of a state. It does not keep them alive: the collector has it drop the dead ones.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "vm/memory/heap.h"
#include "vm/object/string.h"

namespace perigee {

class StringTable {
 public:
  explicit StringTable(Heap& heap);

  // `text` has at most longest_short_string bytes.
  String* intern(std::string_view text);

  String* of_character(unsigned char character) {
    String* string = characters[character];
    return string != nullptr ? string : intern_character(character);
  }

  void drop_unmarked(bool young_only);

  // For the heap verifier.
  [[nodiscard]] std::vector<String*> all() const;

  // The strings of one character that have been asked for. They are never collected.
  std::array<String*, 256> characters{};

 private:
  String* intern_character(unsigned char character);
  String* find_or_add(std::string_view text);
  String* add(std::string_view text, std::uint32_t hash);
  void insert(String* string, std::uint32_t hash);
  void erase_at(std::size_t index);
  void resize(std::size_t capacity);

  Heap& heap_;
  std::uint64_t seed_;
  std::size_t count_ = 0;
  std::size_t mask_ = 0;
  // Open addressing with linear probing. A probe reads only the hashes, where 0 is an empty place.
  std::vector<std::uint32_t> hashes_;
  std::vector<String*> strings_;
  WorkList<String> young_;  // made since the last collection
};

}  // namespace perigee
