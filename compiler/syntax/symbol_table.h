// Interns the names and strings of one compilation, so that everything after the lexer compares pointers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "compiler/support/arena.h"
#include "compiler/support/hash_seed.h"

namespace perigee::front_end {

inline namespace ast {
struct Variable;
}

struct Symbol {
  std::string_view text;         // lives as long as the chunk, and a zero byte follows it
  std::uint32_t id = 0;          // symbols are numbered from zero, for tables that others keep about them
  Variable* variable = nullptr;  // the innermost variable in scope that has this name
};

class SymbolTable {
 public:
  static constexpr std::size_t word_size = sizeof(std::uint64_t);

  // Symbols' texts are copied to `text_arena`. The table is sized for a source of `source_size` bytes, and grows.
  SymbolTable(Arena& text_arena, Memory& memory, std::size_t source_size);

  [[nodiscard]] Memory& memory() const { return entries_.memory(); }

  // Frees what only `intern` needs. The symbols stay.
  void stop_interning() { slots_.release(); }

  // The first eight bytes of `text` as a little-endian number, padded with zeros.
  static constexpr std::uint64_t head_of(std::string_view text) {
    std::uint64_t head = 0;
    for (std::size_t i = 0; i < text.size() && i < word_size; ++i) {
      head |= std::uint64_t{static_cast<unsigned char>(text[i])} << (8 * i);
    }
    return head;
  }

  Symbol* intern(std::string_view text) { return intern(text, head_of(text)); }

  // `head` is head_of(text), which the lexer has a faster way to get.
  Symbol* intern(std::string_view text, std::uint64_t head) {
    const std::uint32_t hash = hash_of(text, head);
    for (std::size_t index = hash & mask_;; index = (index + 1) & mask_) {
      Slot& slot = slots_[index];
      if (slot.entry == nullptr) return insert(slot, text, head, hash);
      if (slot.hash == hash && slot.entry->holds(text, head)) return &slot.entry->symbol;
    }
  }

 private:
  struct Entry {
    Symbol symbol;
    std::uint64_t head;

    [[nodiscard]] bool holds(std::string_view text, std::uint64_t text_head) const {
      return head == text_head && symbol.text.size() == text.size() &&
             (text.size() <= word_size || symbol.text == text);
    }
  };

  struct Slot {
    Entry* entry = nullptr;
    std::uint32_t hash = 0;
  };

  static std::uint32_t hash_of(std::string_view text, std::uint64_t head) {
    std::uint64_t hash = scramble(head + text.size());
    for (std::size_t end = text.size(); end > word_size; end -= word_size) {
      std::uint64_t word = 0;
      std::memcpy(&word, text.data() + end - word_size, word_size);
      hash = scramble(hash) + word;
    }
    return static_cast<std::uint32_t>(scramble(hash) >> 32);
  }

  Symbol* insert(Slot& slot, std::string_view text, std::uint64_t head, std::uint32_t hash);
  void grow();

  Arena& text_arena_;
  Arena entries_;
  Buffer<Slot> slots_;
  std::size_t mask_;
  std::uint32_t size_ = 0;
};

}  // namespace perigee::front_end
