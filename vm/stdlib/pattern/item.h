// The items of a Lua pattern, which must match one after the other, and its captures.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "vm/stdlib/pattern/byte_set.h"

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
    fault,  // `text` is the message, and then `byte` unless that is 0
    accept,
  };

  [[nodiscard]] bool is_unbounded() const {
    return kind == Kind::run || kind == Kind::rest || kind == Kind::longest || kind == Kind::shortest;
  }
  [[nodiscard]] bool is_quantified() const { return is_unbounded() || kind == Kind::optional; }
  [[nodiscard]] bool is_capture_end() const { return kind == Kind::open_capture || kind == Kind::close_capture; }
  [[nodiscard]] bool is_last() const { return kind == Kind::accept || kind == Kind::fault; }

  Kind kind = Kind::accept;
  char byte = 0;
  char closer = 0;
  std::uint8_t minimum = 0;
  std::uint8_t capture = 0;
  std::string_view text;  // in the pattern's source
  ByteSet set;
  // For `longest` and `shortest`: bytes of `set` before which the next items cannot match.
  ByteSet hopeless;
};

// A match is "too complex" past this many levels, in the dialects with a limit. Each end of a capture is one, and so is
// each quantified item that fits the byte at hand.
inline constexpr std::size_t most_match_levels = 199;

// An item that could have matched otherwise.
struct MatchChoice {
  const PatternItem* item;
  const char* position;  // where the item ends for now
  const char* earliest;  // where a `longest` may end
  std::size_t levels;
};

// What a pattern's captures are, as far as it has been read.
struct CaptureKinds {
  static constexpr std::size_t most = 32;

  [[nodiscard]] bool is_unfinished(std::size_t index) const { return (unfinished >> index & 1) != 0; }
  [[nodiscard]] bool is_position(std::size_t index) const { return (positions >> index & 1) != 0; }

  std::uint32_t count = 0;
  std::uint32_t unfinished = 0;  // a bit for each
  std::uint32_t positions = 0;
};

// Those of the latest match.
struct Captures : CaptureKinds {
  [[nodiscard]] std::string_view text(std::size_t index) const { return {begins[index], ends[index]}; }

  std::array<const char*, most> begins;
  std::array<const char*, most> ends;
};

}  // namespace perigee
