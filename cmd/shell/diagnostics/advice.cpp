#include "cmd/shell/diagnostics/advice.h"

#include <cstdio>

#include "cmd/shell/diagnostics/excerpt.h"
#include "cmd/shell/diagnostics/syntax_hints.h"
#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"

namespace perigee::shell {
namespace {

// The line that a message refers to with "at line 12", or 0.
int mentioned_line(std::string_view message) {
  return number_after(message.substr(0, message.find(" near '")), " at line ");
}

std::string show_fault(const LoadResult& failure, std::string_view source) {
  // A stray `goto` or `break` and an unfinished long string are found far from where they are.
  const int other_line = mentioned_line(failure.message);
  const bool blames_token = mentions(failure.message, " near ") && !mentions(failure.message, "unfinished long");
  if (other_line != 0 && !blames_token) return show_line(source, other_line);

  const bool is_at_end = failure.token_offset >= source.size();
  const std::size_t offset = is_at_end ? trim_end(source).size() : failure.token_offset;
  const bool shows_opening = other_line != 0 && other_line < line_at(source, offset);
  return (shows_opening ? show_line(source, other_line) : "") + show_range(source, offset, failure.token_size);
}

}  // namespace

void illustrate_syntax_error(LoadResult& failure, std::string_view source, const Dialect& dialect) {
  static const bool has_terminal = is_terminal(stderr);  // asking takes longer than a short chunk
  if (failure.line == 0 || failure.token_offset > source.size() || !has_terminal) return;
  const std::string hint = failure.advice.empty() ? hint_for_syntax_error(source, failure, dialect) : failure.advice;
  failure.advice = show_fault(failure, source) + show_hint(hint);
}

void print_advice(std::string_view program, std::string_view advice) {
  if (advice.empty()) return;
  const bool is_report = advice.ends_with('\n');
  std::string text = is_report || program.empty() ? std::string() : std::string(program) + ": ";
  text.append(advice).append(is_report ? "" : "\n");
  std::fwrite(text.data(), 1, text.size(), stderr);
  std::fflush(stderr);
}

}  // namespace perigee::shell
