// A string that a pattern is matched against, and the captures of a match as Lua values.
#pragma once

#include <string_view>

#include "vm/stdlib/pattern/matcher.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"

namespace perigee {

// The second argument up to its first zero byte. A shorter string is pushed, to keep it alive.
String* cut_pattern_at_zero(Call call);

// The pattern that is a builtin's second argument.
[[gnu::always_inline]] inline String* pattern_argument(Call call) {
  return rule::patterns_end_at_zero(call.state().dialect) ? cut_pattern_at_zero(call) : call.string(2);
}

class MatchSubject {
 public:
  // The string stays reachable. Its text is noted now, as c_string may later give it a copy.
  MatchSubject(Call call, String* string) : call_(call), string_(string), text_(string->view()) {}

  [[nodiscard]] const char* begin() const { return text_.data(); }
  [[nodiscard]] const char* end() const { return text_.data() + text_.size(); }

  [[nodiscard]] Match search(PatternSearch& pattern, const char* from) const { return pattern.find(text_, from); }

  // Whether the next match may be an empty one where this one ends.
  [[nodiscard]] bool allows_empty_after(Match match) const {
    return match.begin != match.end && rule::matches_empty_after_match(call_.state().dialect);
  }

  // The match after one that ended at `previous_end`.
  [[nodiscard, gnu::always_inline]] Match search_after(PatternSearch& pattern, const char* previous_end,
                                                       bool allows_empty) const {
    const Match match = search(pattern, previous_end);
    if (match.end != previous_end || allows_empty) return match;
    return previous_end == end() ? Match() : search(pattern, previous_end + 1);
  }

  [[nodiscard]] Value value_of(const Captures& captures, std::size_t index) const {
    if (captures.is_unfinished(index)) call_.error("unfinished capture");
    if (captures.is_position(index)) return Value::integer(captures.begins[index] - begin() + 1);
    return substring(call_.state(), string_, captures.text(index));
  }

  [[nodiscard]] Value value_of(Match match) const { return substring(call_.state(), string_, match.view()); }

  // Both return how many values they pushed.
  [[nodiscard]] int push_captures(const Captures& captures) const {
    for (std::size_t index = 0; index < captures.count; ++index) call_.push(value_of(captures, index));
    return static_cast<int>(captures.count);
  }

  [[nodiscard]] int push_captures_or_match(const Captures& captures, Match match) const {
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
