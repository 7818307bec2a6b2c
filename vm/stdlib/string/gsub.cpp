// string.gsub.
#include <cstring>
#include <limits>
#include <memory>
#include <string>

#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/indexing.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/pattern/pattern_cache.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"
#include "vm/stdlib/string/subject.h"

namespace perigee {
namespace {

constexpr int replacement_argument = 3;

// One run of string.gsub. Text that stays is copied only when a later match is replaced, so a run that changes nothing
// copies nothing.
class Substitution {
 public:
  Substitution(Call call, String* string, PatternSearch& pattern)
      : call_(call), subject_(call, string), pattern_(pattern), kept_from_(subject_.begin()), result_(call.state()) {}

  // These return the number of matches.

  std::int64_t run_with_text(std::int64_t limit, std::string_view replacement) {
    if (replacement.find('%') != std::string_view::npos) {
      return for_each_match(limit, [&](Match match) { expand(match, replacement); });
    }
    return for_each_match(limit, [&](Match match) {
      drop(match);
      result_.append(replacement);
    });
  }

  std::int64_t run_with_table(std::int64_t limit, Table* table) {
    return for_each_match(limit, [&](Match match) {
      const Value key =
          pattern_.captures.count == 0 ? subject_.value_of(match) : subject_.value_of(pattern_.captures, 0);
      const Value found = table->get(key);
      call_.push(found.is_nil() && table->metatable != nullptr ? index(call_.thread(), table, key) : found);
      replace_by_top(match);
    });
  }

  std::int64_t run_with_function(std::int64_t limit, Value function) {
    return for_each_match(limit, [&](Match match) {
      call_.push(function);
      call_function(call_.thread(), subject_.push_captures_or_match(pattern_.captures, match), 1);
      replace_by_top(match);
    });
  }

  // Null if nothing was replaced.
  String* finish() {
    if (!has_changed_) return nullptr;
    result_.append({kept_from_, subject_.end()});
    return result_.to_string();
  }

 private:
  template <typename Action>
  std::int64_t for_each_match(std::int64_t limit, Action action) {
    if (pattern_.is_anchored()) limit = std::min<std::int64_t>(limit, 1);
    std::int64_t count = 0;
    for (Match match{subject_.begin(), subject_.begin()}; count < limit; ++count) {
      match = subject_.search_after(pattern_, match.end, count == 0 || subject_.allows_empty_after(match));
      if (!match) break;
      action(match);
      poll_interrupt(call_.thread());
    }
    return count;
  }

  // Brings the result up to the match, and leaves the match out.
  void drop(Match match) {
    result_.append({kept_from_, match.begin});
    kept_from_ = match.end;
    has_changed_ = true;
  }

  // The value stays on the stack while the result grows, which may collect.
  void replace_by_top(Match match) {
    const Value value = call_.thread().top[-1];
    if (value.is_truthy()) {
      drop(match);
      if (value.is_string()) {
        result_.append(value.as_string()->view());
      } else {
        append_number(value);
      }
    }
    call_.thread().pop();
  }

  [[gnu::noinline]] void append_number(Value value) {
    if (!value.is_number()) {
      call_.error({"invalid replacement value (a ", type_name(value.type()), ")"});
    }
    NumeralBuffer numeral;
    result_.append(text_of(value, numeral, call_.state().dialect));
  }

  void expand(Match match, std::string_view replacement) {
    drop(match);
    for (std::size_t at = 0; at < replacement.size(); ++at) {
      if (replacement[at] != '%') {
        result_.append(replacement[at]);
      } else {
        append_escape(match, ++at < replacement.size() ? replacement[at] : '\0');
      }
    }
  }

  void append_escape(Match match, char code) {
    if (code == '%') return result_.append('%');
    const Captures& captures = pattern_.captures;
    if (code == '0' || (code == '1' && captures.count == 0)) return result_.append(match.view());
    const auto index = static_cast<std::size_t>(code - '1');
    if (code > '9' || index >= captures.count) return append_unusual_escape(code);
    if (!captures.is_unfinished(index) && !captures.is_position(index)) return result_.append(captures.text(index));
    append_number(subject_.value_of(captures, index));
  }

  [[gnu::noinline]] void append_unusual_escape(char code) {
    const Dialect& dialect = call_.state().dialect;
    if (code >= '0' && code <= '9') {
      if (rule::gsub_error_names_capture(dialect)) call_.error({"invalid capture index %", code});
      call_.error("invalid capture index");
    }
    if (rule::gsub_checks_escapes(dialect)) call_.error("invalid use of '%' in replacement string");
    result_.append(code);
  }

  Call call_;
  MatchSubject subject_;
  PatternSearch& pattern_;
  const char* kept_from_;
  bool has_changed_ = false;
  TextBuffer result_;
};

std::int64_t substitution_limit(Call call) {
  constexpr int argument = 4;
  constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();
  if (!call.is_given(argument)) return unlimited;
  if (!rule::gsub_limit_is_unsigned(call.state().dialect)) return int_argument(call, argument);
  const std::int64_t limit = call.integer(argument);
  return limit < 0 ? unlimited : limit;
}

void check_replacement(Call call) {
  const Value value = call[replacement_argument];
  if (value.is_string() || value.is_number() || value.is_function() || value.is_table()) return;
  if (rule::gsub_names_wrong_type(call.state().dialect)) call.type_error(replacement_argument, "string/function/table");
  call.argument_error(replacement_argument, "string/function/table expected");
}

}  // namespace

Outcome string_gsub(Call call) {
  String* string = call.string(1);
  String* source = pattern_argument(call);
  const std::int64_t limit = substitution_limit(call);
  check_replacement(call);

  PatternSearch pattern(call.state(), source);
  Substitution substitution(call, string, pattern);
  const Value replacement = call[replacement_argument];
  std::int64_t count = 0;
  if (replacement.is_function()) {
    count = substitution.run_with_function(limit, replacement);
  } else if (replacement.is_table()) {
    count = substitution.run_with_table(limit, replacement.as_table());
  } else {
    count = substitution.run_with_text(limit, call.text(replacement_argument));
  }
  String* result = substitution.finish();
  return call.result(result != nullptr ? result : string, Value::integer(count));
}

}  // namespace perigee
