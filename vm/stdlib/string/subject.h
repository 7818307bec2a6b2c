// A string that a pattern is matched against, and the captures of a match as Lua values.
#pragma once

#include <string_view>

#include "vm/stdlib/pattern/matcher.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"

namespace perigee {

// The string up to its first zero byte.
String* cut_at_zero(State& state, String* source);

// The part of a string that is the pattern. If that is not all of it, nothing keeps it alive yet.
[[gnu::always_inline]] inline String* effective_pattern(State& state, String* given) {
  // What has been compiled has been cut.
  const bool is_whole = !rule::patterns_end_at_zero(state.dialect) || state.attachment<PatternCache>().is_recent(given);
  return is_whole ? given : cut_at_zero(state, given);
}

// Where string.find looks for special bytes. `pattern` is the effective part of `given`.
inline std::string_view part_to_examine(const State& state, const String* given, const String* pattern) {
  return (given != pattern && rule::looks_for_specials_past_zero(state.dialect) ? given : pattern)->view();
}

// The pattern that is a builtin's second argument. A shorter string is pushed, to keep it alive.
[[gnu::always_inline]] inline String* pattern_argument(Call call) {
  String* given = call.string(2);
  String* source = effective_pattern(call.state(), given);
  if (source != given) call.push(source);
  return source;
}

// A ')' alone does not make string.find take its argument for a pattern.
[[gnu::always_inline]] inline bool is_plain_text(std::string_view pattern) {
  static constexpr ByteSet ordinary = ~ByteSet::of("$%(*+-.?[^");
  const char* const end = pattern.data() + pattern.size();
  return ordinary.skip_bytewise(pattern.data(), end) == end;
}

// The offset at which string.find or string.match starts. Past the string's length, there is nothing to find.
[[gnu::always_inline]] inline std::size_t search_start(const State& state, const String* string,
                                                       std::int64_t position) {
  const std::size_t start = offset_before(position, string->length);
  return start > string->length && rule::search_clamps_start(state.dialect) ? string->length : start;
}

// A finished one. `text` is where the string's text was when it was searched.
[[gnu::always_inline]] inline Value value_of_capture(State& state, String* string, const char* text,
                                                     const Captures& captures, std::size_t index) {
  if (captures.is_position(index)) return Value::integer(captures.begins[index] - text + 1);
  return substring(state, string, captures.text(index));
}

class MatchSubject {
 public:
  // The string stays reachable. Its text is noted now, as c_string may later give it a copy.
  [[gnu::always_inline]] MatchSubject(Call call, String* string)
      : call_(call), string_(string), text_(string->view()) {}

  [[nodiscard]] const char* begin() const { return text_.data(); }
  [[nodiscard]] const char* end() const { return text_.data() + text_.size(); }

  [[nodiscard, gnu::always_inline]] Match search(PatternSearch& pattern, const char* from) const {
    return pattern.find(text_, from);
  }

  // Whether the next match may be an empty one where this one ends.
  [[nodiscard, gnu::always_inline]] bool allows_empty_after(Match match) const {
    return match.begin != match.end && rule::matches_empty_after_match(call_.state().dialect);
  }

  // The match after one that ended at `previous_end`.
  [[nodiscard, gnu::always_inline]] Match search_after(PatternSearch& pattern, const char* previous_end,
                                                       bool allows_empty) const {
    const Match match = search(pattern, previous_end);
    if (match.end != previous_end || allows_empty) return match;
    return previous_end == end() ? Match() : search(pattern, previous_end + 1);
  }

  [[nodiscard, gnu::always_inline]] Value value_of(const Captures& captures, std::size_t index) const {
    if (captures.is_unfinished(index)) call_.error("unfinished capture");
    return value_of_capture(call_.state(), string_, begin(), captures, index);
  }

  [[nodiscard, gnu::always_inline]] Value value_of(Match match) const {
    return substring(call_.state(), string_, match.view());
  }

  // Both return how many values they pushed.
  [[nodiscard, gnu::always_inline]] int push_captures(const Captures& captures) const {
    for (std::size_t index = 0; index < captures.count; ++index) call_.push(value_of(captures, index));
    return static_cast<int>(captures.count);
  }

  [[nodiscard, gnu::always_inline]] int push_captures_or_match(const Captures& captures, Match match) const {
    if (captures.count != 0) return push_captures(captures);
    call_.push(value_of(match));
    return 1;
  }

 private:
  Call call_;
  String* string_;
  std::string_view text_;
};

}  // namespace perigee
