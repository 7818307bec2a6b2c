// The set of all short strings of a state. It does not keep them alive: the collector has it drop the dead ones.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "vm/memory/heap.h"
#include "vm/object/string.h"

namespace perigee {

class StringTable {
 public:
  explicit StringTable(Heap& heap);
  StringTable(const StringTable&) = delete;
  StringTable& operator=(const StringTable&) = delete;
  ~StringTable();

  // `text` has at most longest_short_string bytes.
  String* intern(std::string_view text);

  // The same, and quicker, where the `padding` bytes that end with the text may be read, whatever those before it are.
  static constexpr std::size_t padding = 16;
  String* intern_padded(std::string_view text);

  String* of_character(unsigned char character) {
    String* string = characters[character];
    return string != nullptr ? string : intern_character(character);
  }

  // After a young marking.
  void drop_young();
  // For a string that stays young after that. False if there is no memory to note it.
  [[nodiscard]] bool keep_young(String* string) { return young_.try_push(string); }

  // After a full one, the dead strings go in steps, during which the heap must not sweep them. One that is asked for
  // before it has gone is revived. `sweep` looks at about that many places, and gives true when it is done.
  void begin_sweep();
  bool sweep(std::size_t places);

  // For the heap verifier.
  [[nodiscard]] std::vector<String*> all() const;

  // The strings of one character that have been asked for. They are never collected.
  std::array<String*, 256> characters{};
  [[nodiscard]] std::span<String* const> used_characters() const {
    return std::span(characters).first(characters_end_);
  }

 private:
  String* intern_character(unsigned char character);
  template <typename Key>
  String* find_or_add(const Key& key, std::string_view text, std::uint32_t hash);
  String* find_or_add_padded(std::string_view text, std::uint32_t hash);
  String* intern_wide(std::string_view text);
  String* found(String* string);
  String* revived(String* string);
  String* add(std::string_view text, std::uint32_t hash);
  void grow();
  void insert(String* string, std::uint32_t hash);
  void erase_at(std::size_t index);
  void move_to(void* block, std::size_t capacity);
  void sweep_batch(std::size_t from, std::size_t to);
  void erase_dead_at(std::size_t index);
  void finish_sweep();
  [[nodiscard]] bool is_dead(const String* string) const;

  Heap& heap_;
  std::size_t count_ = 0;
  std::size_t mask_ = 0;
  std::size_t most_count_ = 0;  // before the table grows
  std::size_t characters_end_ = 0;
  // Open addressing with linear probing. A probe reads only the hashes, where 0 is an empty place.
  String** strings_ = nullptr;
  std::uint32_t* hashes_ = nullptr;  // in the same block
  bool is_sweeping_ = false;
  std::size_t swept_count_ = 0;  // of places
  WorkList<String> young_;       // not yet old, if the next collection may be a young one
};

}  // namespace perigee
