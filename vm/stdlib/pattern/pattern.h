// A Lua pattern, compiled.
//
// Patterns have no alternatives and no repeated groups, so much is known before any match: which bytes can start what
// follows an item, and so where giving bytes back cannot help.
#pragma once

#include <span>

#include "vm/stdlib/pattern/reader.h"

namespace perigee {

// How a search finds the places that are worth trying.
struct SearchPlan {
  enum class Start : std::uint8_t { anywhere, at_prefix, after_hopeless_bytes };

  // From the first item that is not a capture's end, and the bytes that a match can start with.
  static SearchPlan of(const PatternItem& first, const ByteSet& starts);

  Start start = Start::anywhere;
  std::string_view prefix;
  ByteSet hopeless_starts;
};

// The bytes that can start a match of the item, whatever follows it.
ByteSet possible_starts(const PatternItem& item);

// Its items follow it in memory. It refers to its source, which must outlive it.
class Pattern {
 public:
  // How many bytes the pattern takes that `reader` is at the start of.
  static std::size_t size_for(PatternReader reader);
  explicit Pattern(PatternReader reader);
  Pattern(const Pattern&) = delete;
  Pattern& operator=(const Pattern&) = delete;

  // The last one is `accept` or `fault`.
  [[nodiscard]] std::span<PatternItem> items() const {
    return {reinterpret_cast<PatternItem*>(const_cast<Pattern*>(this) + 1), item_count_};
  }

  CaptureKinds captures;
  bool depends_on_locale = true;
  SearchPlan plan;
  // A repetition that the pattern starts with. A match that fails at its first byte fails at all its others.
  const PatternItem* leading_repetition = nullptr;
  // Room after the items, if a match may leave more than most_match_levels choices. A match runs no Lua code, so only
  // one uses it at a time.
  MatchChoice* choices = nullptr;

 private:
  void add(const PatternItem& item);

  std::size_t item_count_ = 0;
};

}  // namespace perigee
