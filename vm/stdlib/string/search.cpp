// string.find, string.match and string.gmatch.
#include "compiler/support/zero_bytes.h"
#include "vm/stdlib/pattern/pattern_cache.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"
#include "vm/stdlib/string/subject.h"

namespace perigee {
namespace {

[[gnu::always_inline]] inline Outcome find_plain_text(Call call, std::string_view text, std::size_t start,
                                                      std::string_view needle) {
  const char* found = find_text(text.data() + start, text.data() + text.size(), needle);
  if (found == nullptr) return call.result(Value());
  const std::int64_t offset = found - text.data();
  return call.result(Value::integer(offset + 1), Value::integer(offset + needle.size()));
}

// The upvalues of the function that string.gmatch returns. The offset is where the last match ended, or where the
// first search starts. The flag says that the next match may not be an empty one there.
enum GmatchUpvalue : std::uint8_t {
  gmatch_subject,
  gmatch_pattern,
  gmatch_offset,
  gmatch_refuses_empty,
  gmatch_upvalues
};

Outcome gmatch_step(Call call) {
  const std::span<Value> upvalues = call.function().upvalues();
  // The debug library can put anything there.
  if (!upvalues[gmatch_subject].is_string() || !upvalues[gmatch_pattern].is_string()) return call.result();
  String* string = upvalues[gmatch_subject].as_string();
  const std::size_t offset = upvalues[gmatch_offset].bits;
  if (offset > string->length) return call.result();

  const MatchSubject subject(call, string);
  PatternSearch pattern(call.state(), upvalues[gmatch_pattern].as_string(), Trouble::is_handled, Caret::is_literal);
  const char* from = subject.begin() + offset;
  const Match match = subject.search_after(pattern, from, !upvalues[gmatch_refuses_empty].is_truthy());
  if (!match) return call.result();
  upvalues[gmatch_offset] = Value::integer(match.end - subject.begin());
  upvalues[gmatch_refuses_empty] = Value::boolean(!subject.allows_empty_after(match));
  return Outcome::results(subject.push_captures_or_match(pattern.captures, match));
}

}  // namespace

[[gnu::noinline]] String* cut_at_zero(State& state, String* source) {
  return substring(state, source, before_zero(source->view()));
}

Outcome string_find(Call call) {
  String* string = call.string(1);
  String* source = pattern_argument(call);
  const std::size_t start = search_start(call.state(), string, call.integer_or(3, 1));
  if (start > string->length) return call.result(Value());
  if (call[4].is_truthy() || is_plain_text(part_to_examine(call.state(), call.slot(2).as_string(), source))) {
    // Unlike a pattern, plain text always keeps its zero bytes.
    return find_plain_text(call, string->view(), start, call.slot(2).as_string()->view());
  }

  const MatchSubject subject(call, string);
  PatternSearch pattern(call.state(), source);
  const Match match = subject.search(pattern, subject.begin() + start);
  if (!match) return call.result(Value());
  call.push(Value::integer(match.begin - subject.begin() + 1));
  call.push(Value::integer(match.end - subject.begin()));
  return Outcome::results(2 + subject.push_captures(pattern.captures));
}

Outcome string_match(Call call) {
  String* string = call.string(1);
  String* source = pattern_argument(call);
  const std::size_t start = search_start(call.state(), string, call.integer_or(3, 1));
  if (start > string->length) return call.result(Value());

  const MatchSubject subject(call, string);
  PatternSearch pattern(call.state(), source);
  const Match match = subject.search(pattern, subject.begin() + start);
  return match ? Outcome::results(subject.push_captures_or_match(pattern.captures, match)) : call.result(Value());
}

Outcome string_gmatch(Call call) {
  State& state = call.state();
  String* string = call.string(1);
  String* source = pattern_argument(call);
  const std::int64_t position = rule::gmatch_takes_start(state.dialect) ? call.integer_or(3, 1) : 1;

  NativeFunction* step = new_native_function(state, gmatch_step, gmatch_upvalues);
  step->upvalues()[gmatch_subject] = string;
  step->upvalues()[gmatch_pattern] = source;
  step->upvalues()[gmatch_offset] = Value::integer(offset_before(position, string->length));
  state.write_barrier(*step);
  return call.result(step);
}

}  // namespace perigee
