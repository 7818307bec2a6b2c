// A Lua pattern, compiled to a list of items that must match one after the other.
//
// Patterns have no alternatives and no repeated groups, so much is known before any match: the number of each capture,
// and which bytes can start what follows an item. The latter shows where giving bytes back cannot help.
//
// Compiling never fails. A fault becomes the last item, and is an error only when a match gets that far.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "vm/stdlib/pattern/byte_set.h"
#include "vm/stdlib/pattern/character_classes.h"

namespace perigee {

struct PatternItem {
  enum class Kind : std::uint8_t {
    byte,
    text,
    one_of,            // a byte of `set`
    run,               // all the bytes of `set` that follow, and at least `minimum`; it never gives any back
    rest,              // the same, where `set` has every byte
    longest,           // like `run`, but it gives bytes back
    shortest,          // bytes of `set`, as few as will do
    optional,          // a byte of `set` or none
    certain_optional,  // the same, where it is no use to leave a byte that fits
    open_capture,      // also a whole position capture
    close_capture,
    same_as_capture,
    balanced,  // from `byte` to its `closer`
    frontier,
    subject_end,
    level,            // counts towards Pattern::most_levels
    level_if_member,  // the same, if the next byte is in `set`
    impossible,
    fault,
    accept,
  };

  Kind kind = Kind::accept;
  char byte = 0;
  char closer = 0;
  std::uint8_t minimum = 0;
  std::uint8_t capture = 0;
  std::size_t text_start = 0;  // in Pattern::texts
  std::size_t text_size = 0;
  ByteSet set;
  // For `longest` and `shortest`: the bytes of `set` before which the next items cannot match.
  ByteSet hopeless;
};

struct PatternCapture {
  enum class Kind : std::uint8_t { text, position, unfinished };

  [[nodiscard]] std::string_view view() const { return {begin, end}; }

  Kind kind = Kind::unfinished;
  const char* begin = nullptr;
  const char* end = nullptr;
};

struct Pattern {
  static constexpr std::size_t most_captures = 32;
  // A match is "too complex" past this many levels. Each end of a capture is one, and so is each quantified item that
  // fits the byte at hand. Only a pattern that could have too many gets the items that count them.
  static constexpr std::size_t most_levels = 199;

  // How a search finds the places that are worth trying.
  enum class Start : std::uint8_t { anchored, anywhere, at_prefix, after_hopeless_bytes };

  [[nodiscard]] std::string_view text_of(const PatternItem& item) const {
    return {texts.data() + item.text_start, item.text_size};
  }

  std::vector<PatternItem> items;  // the last one is `accept` or `fault`
  // With the places of the latest match. Read them before anything else can use the pattern.
  std::vector<PatternCapture> captures;

  Start start = Start::anywhere;
  std::string_view prefix;
  ByteSet hopeless_starts;
  // A repetition that the pattern starts with. A match that fails at its first byte fails at all its others.
  const PatternItem* leading_repetition = nullptr;

  std::string source;
  std::string texts;
  std::string fault_message;
};

// What a '^' at the start means. string.gmatch takes it literally.
enum class Caret : std::uint8_t { anchors, is_literal };

// `pattern` is new. It points into itself afterwards, and so must not move.
void compile_pattern(Pattern& pattern, std::string_view source, Caret caret, CharacterClasses& classes);

}  // namespace perigee
